"""What MkDocs needs to make a site of pages that are written to be read as plain files.

On the site, the files that the pages link to lie beside them. Formulas become MathML, which needs no script.
"""

import pathlib
import re
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = pathlib.Path(__file__).resolve().parent.parent


def is_in_docs(path: pathlib.Path) -> bool:
    return path.is_relative_to(ROOT / "docs")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Adds the pages at the top of the repository, and every other file outside docs/ that a page links to."""
    outside = {page.name for page in ROOT.glob("*.md")}
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]:
        targets = ((page.parent / link).resolve() for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()))
        outside |= {str(path.relative_to(ROOT)) for path in targets if path.is_file() and not is_in_docs(path)}
    for name in outside:
        files.append(File.generated(config, name, abs_src_path=str(ROOT / name), inclusion=InclusionLevel.INCLUDED))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    def formula(block: re.Match[str]) -> str:
        return f'<div class="formula">{convert(block[1], display="block")}</div>'

    # The top of the repository and docs/ are one folder on the site.
    depth = page.file.src_uri.count("/")
    markdown = markdown.replace("](" + "../" * (depth + 1), "](" + "../" * depth).replace("](docs/", "](")
    return re.sub(r"^```math\n(.*?)^```", formula, markdown, flags=re.MULTILINE | re.DOTALL)
