"""The bbbrem command."""

import signal
import sys

from . import _core


def main() -> int:
    # The command handles Ctrl-C itself, and Python's handler would only get in its way.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
