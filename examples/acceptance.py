"""Plan an acceptance test of the demo network, simulate its field log, and judge it."""

import json
import random
import subprocess
import sys
from pathlib import Path


def geocov(arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "geocov", *arguments.split()], check=True)


geocov("demo -o geocov-demo")
geocov("acceptance plan geocov-demo --reliability 0.88 -o geocov-demo/test")

random.seed(0)
lines = ["lat,lon,result"]
for place in json.loads(Path("geocov-demo/test/plan.json").read_text())["places"]:
    result = "pass" if random.random() < place["reliability"] else "fail"
    lines.append(f"{place['lat']},{place['lon']},{result}")
Path("geocov-demo/test/simulated.csv").write_text("\n".join(lines))

geocov("acceptance evaluate geocov-demo/test geocov-demo/test/simulated.csv")
