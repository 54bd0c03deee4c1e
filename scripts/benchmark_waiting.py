"""Questions from real jobs, on the clock: scripts/environment python scripts/benchmark_waiting.py [OTHER COMMAND]

With another command, such as that of the last release, the two take turns.
"""

import math
import shlex
import statistics
import subprocess
import sys
import time

ROUNDS = 3
PATIENCE = 60

FCC = "--machine fcc-ee-z --set beam_beam=true"
SUPERKEKB = "--machine superkekb --set beam_beam=true"
X, Y = "photon_x(100m)", "photon_y(100m)"
CALORIMETER = "--cut '62mrad<electron_angle<88mrad'"
MONITOR = "-n 1000 --cut 'abs(photon_x(30m))<2.5mm and abs(photon_y(30m))<1.25mm'"

QUESTIONS = {
    "FCC-ee Z with the field: a map of the photons at 100 m": f"xsec {FCC} --hist '{X}:60:-6cm:6cm,{Y}:40:-4cm:4cm'",
    "FCC-ee Z: σ of electrons at 62 to 88 mrad, to 2 %": f"xsec --machine fcc-ee-z {CALORIMETER} --precision 2e-2",
    "the same with the field, 5000 events": f"generate {FCC} -n 5000 {CALORIMETER}",
    "SuperKEKB with the field: 1000 photons in a monitor": f"generate {SUPERKEKB} {MONITOR}",
    "the same with the beams 150 nm apart": f"generate {SUPERKEKB} {MONITOR} --set separation_y=150nm",
    "FCC-ee Z with the field: 1000 photons in an upright slit": (
        f"generate {FCC} -n 1000 --cut 'abs({X})<0.1mm and abs({Y})<5cm'"
    ),
    "EIC with the field: 1000 photons in a flat slit": (
        f"generate --machine eic-18x275 --set beam_beam=true -n 1000 --cut 'abs({X})<5cm and abs({Y})<0.5mm'"
    ),
    "EIC: σ of electrons in a strip of 0.09 mm, to 1 %": (
        "xsec --machine eic-18x275 --precision 1e-2 "
        "--cut '2.055cm<electron_x(127m)<2.064cm and -2.74cm<electron_y(127m)<1.93cm'"
    ),
    "FCC-ee tt with all of its bunches: σ in a slot of 0.13 µrad, to 1 %": (
        "xsec --machine fcc-ee-tt --set beam_beam=true --set hourglass=true --set crab_waist=1 --precision 1e-2 "
        "--cut 'abs(electron_xp)<60urad and 12.28urad<electron_yp<12.41urad'"
    ),
    "FCC-ee Z with the field: σ within 1 mm at 100 m, to the default 1e-4": f"xsec {FCC} --cut 'hypot({X},{Y})<1mm'",
    "EIC: σ of a photon and an electron with more than the beam's energy, to 1e-4": (
        "xsec --machine eic-18x275 --kappa 100MeV --cut 'photon_energy>10GeV' --cut 'electron_energy>9GeV'"
    ),
}


def seconds(command: str, question: str) -> float:
    start = time.perf_counter()
    try:
        words = [command, *shlex.split(question), "--seed", "1", "--threads", "2"]
        subprocess.run(words, capture_output=True, check=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return math.inf
    return time.perf_counter() - start


def median_seconds(commands: list[str], question: str) -> list[float]:
    rounds = [[seconds(command, question) for command in commands]]
    # A long run has little noise.
    if sum(rounds[0]) < PATIENCE / 4:
        rounds += [[seconds(command, question) for command in commands] for _ in range(ROUNDS - 1)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def shown(seconds: float) -> str:
    return f"{seconds:.2f}" if seconds < PATIENCE else f"over {PATIENCE}"


def main() -> None:
    others = sys.argv[1:2]
    print("| Question, two threads | s |" + " the other command, s |" * len(others))
    print("|---|---|" + "---|" * len(others))
    for name, question in QUESTIONS.items():
        print(f"| {name} | {' | '.join(map(shown, median_seconds(['bbbrem', *others], question)))} |", flush=True)


if __name__ == "__main__":
    main()
