#!/usr/bin/env python3
"""Even meshes of the closed models of a corpus, at a 60th of the diagonal, beside gmsh and through TetGen.

Times are processor seconds of the whole process on one thread, the lesser of two runs, less those of a run that
does nothing. gmsh
gets the solids that igeshealing makes of each file, so that it need not sew them.
"""
import argparse
import csv
import json
import math
import os
import resource
import shutil
import struct
import subprocess
import tempfile

THIN_SINE = math.sin(math.radians(20))
MOST_THIN_FRACTION = 0.02
MOST_PEER_SECONDS = 60
LEAST_GOOD_FRACTION = 50 / 58
LEAST_SPEED_RATIO = 20
MOST_TENFOLD_RATIO = 12
# The sides that igestess gives a circle at its default angle.
SIDES_PER_CIRCLE = 16


def run(*command):
    """Gives the exit status, the output and the processor time."""
    # Not by preexec_fn, which forks this whole process and adds that to the child's time.
    limits = ["prlimit", f"--cpu={MOST_PEER_SECONDS}", "--core=0"]
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(limits + [str(word) for word in command], capture_output=True, text=True, errors="replace",
                          check=False)
    return done.returncode, done.stdout, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start


def quicker_run(*command):
    """Of two. The first run after other work pays for memory that the host has taken back."""
    return min((run(*command) for _ in range(2)), key=lambda result: result[2])


def read_facets(path):
    with open(path, "rb") as file:
        return [(f[3:6], f[6:9], f[9:12]) for f in struct.iter_unpack("<12fH", file.read()[84:])]


def thin_fraction(facets):
    """Of the triangles with an angle below 20 degrees."""
    thin = 0
    for a, b, c in facets:
        short, middle, long = sorted((math.dist(a, b), math.dist(b, c), math.dist(c, a)))
        thin += not short or (middle**2 + long**2 - short**2) / (2 * middle * long) > math.sqrt(1 - THIN_SINE**2)
    return thin / len(facets)


def is_filled(facets, volume, folder):
    """Whether TetGen's tetrahedra have the body's volume. It fills cavities too, as regions of their own."""
    numbers = {}
    corners = [[numbers.setdefault(point, len(numbers)) for point in facet] for facet in facets]
    with open(f"{folder}/body.off", "w", encoding="ascii") as file:
        file.write(f"OFF\n{len(numbers)} {len(facets)} 0\n")
        file.writelines("%r %r %r\n" % point for point in numbers)
        file.writelines("3 %d %d %d\n" % tuple(facet) for facet in corners)
    if run("tetgen", "-pYAFQ", f"{folder}/body.off")[0] != 0:
        return False

    def rows(extension):
        with open(f"{folder}/body.1.{extension}", encoding="ascii") as file:
            return [line.split() for line in file.readlines()[1:] if line[0] != "#"]
    nodes = {row[0]: [float(x) for x in row[1:4]] for row in rows("node")}
    regions = {}
    for row in rows("ele"):
        u, v, w = ([x - o for x, o in zip(nodes[n], nodes[row[1]])] for n in row[2:5])
        six = sum(u[i] * (v[i - 2] * w[i - 1] - v[i - 1] * w[i - 2]) for i in range(3))
        regions[row[5]] = regions.get(row[5], 0) + abs(six) / 6
    return any(abs(found - volume) < 1e-4 * volume for found in regions.values())


def try_ours(options, path, size, folder):
    status, report, seconds = quicker_run(f"{options.bin}/igestess", path, "-o", f"{folder}/ours.stl", "--size", size,
                                          "-j1", "--json")
    if status != 0:
        return {"seconds": seconds, "is_good": False, "text": "failed"}
    mesh = json.loads(report)["files"][0]["mesh"]
    facets = read_facets(f"{folder}/ours.stl")
    fraction = thin_fraction(facets)
    crossings = json.loads(run(options.crossings, f"{folder}/ours.stl")[1])["crossings"]
    filled = is_filled(facets, mesh["volume"], folder) if mesh["bodies"] == 1 else None
    verdict = "-" if filled is None else "yes" if filled else "NO"
    return {"seconds": seconds, "filled": filled,
            "is_good": fraction < MOST_THIN_FRACTION and not crossings and mesh["closed_bodies"] == mesh["bodies"],
            "text": f"{len(facets):7} {fraction:6.2%} {crossings:3} {verdict:>3}"}


def try_gmsh(options, path, size, folder):
    solid, mesh = f"{folder}/solid.igs", f"{folder}/gmsh.stl"
    run(f"{options.bin}/igeshealing", path, "-o", solid, "--units", "mm")
    seconds = quicker_run("gmsh", solid, "-2", "-nt", 1, "-clmax", size,
                          "-clcurv", SIDES_PER_CIRCLE * options.curvature, "-bin", "-format", "stl", "-o", mesh)[2]
    facets = read_facets(mesh) if os.path.exists(mesh) else []
    if not facets:
        return {"seconds": seconds, "is_good": False, "text": "failed"}
    fraction = thin_fraction(facets)
    return {"seconds": seconds, "is_good": fraction < MOST_THIN_FRACTION, "text": f"{len(facets):7} {fraction:6.2%}"}


def print_scaling(options, name, size):
    """The least of three times, for a size and for the one that gives ten times the triangles."""
    small, large = (min(run(f"{options.bin}/igestess", f"{options.corpus}/{name}", "-o", "/dev/null", "--to", "stl",
                            "--size", length, "-j1")[2] for _ in range(3)) for length in (size, size / math.sqrt(10)))
    print(f"{name}: {small:.2f} s, and {large / small:.1f} times that for ten times the triangles "
          f"(at most {MOST_TENFOLD_RATIO})", flush=True)
    return large / small


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", help="a folder with reference.tsv")
    parser.add_argument("crossings", help="the judge's stl_crossings")
    parser.add_argument("--bin", default="build/bin")
    parser.add_argument("--gmsh-results", help="a file that keeps gmsh's results from run to run")
    parser.add_argument("--curvature", action="store_true", help="have gmsh follow curvature too, as igestess does")
    options = parser.parse_args()
    with open(f"{options.corpus}/reference.tsv", encoding="utf-8") as file:
        models = [row for row in csv.DictReader(file, delimiter="\t") if row["closed"] == "yes"]
    peer = {}
    if options.gmsh_results and os.path.exists(options.gmsh_results):
        with open(options.gmsh_results, encoding="utf-8") as file:
            peer = json.load(file)
    idle = [min(run(tool, "--version")[2] for _ in range(5)) for tool in (f"{options.bin}/igestess", "gmsh")]
    growth = max(print_scaling(options, "ansys-brep.igs", 5), print_scaling(options, "rhino-sphere-2006.igs", 0.025))
    print(f"{'':34} facets   thin cross filled  s |  gmsh's   thin       s")
    pairs = []
    for model in models:
        name, size, folder = model["file"], float(model["diagonal"]) / 60, tempfile.mkdtemp()
        ours = try_ours(options, f"{options.corpus}/{name}", size, folder)
        theirs = peer[name] = peer.get(name) or try_gmsh(options, f"{options.corpus}/{name}", size, folder)
        shutil.rmtree(folder)
        pairs.append((ours, theirs, ours["seconds"] - idle[0], theirs["seconds"] - idle[1]))
        print(f"{name:33} {ours['text']:22} {pairs[-1][2]:6.3f} | {theirs['text']:14} {pairs[-1][3]:7.2f}", flush=True)
    if options.gmsh_results:
        with open(options.gmsh_results, "w", encoding="utf-8") as file:
            json.dump(peer, file)
    singles = [ours["filled"] for ours, *_ in pairs if ours.get("filled") is not None]
    good = sum(pair[0]["is_good"] for pair in pairs)
    print(f"under 2% thin, closed and none crossing: {good} of {len(pairs)}")
    print(f"gmsh under 2% thin: {sum(pair[1]['is_good'] for pair in pairs)}")
    print(f"TetGen fills {sum(singles)} of {len(singles)} single bodies")
    both = [pair[2:] for pair in pairs if pair[1]["text"] != "failed"]
    ratios = sorted(theirs / ours for ours, theirs in both)
    ours, theirs = (sum(times) for times in zip(*both))
    print(f"on the {len(both)} that gmsh meshes: {ours:.1f} s against {theirs:.1f} s, {theirs / ours:.1f} times as "
          f"fast (at least {LEAST_SPEED_RATIO}); median {ratios[len(ratios) // 2]:.1f} times")
    if (good < LEAST_GOOD_FRACTION * len(pairs) or not all(singles) or theirs < LEAST_SPEED_RATIO * ours
            or growth > MOST_TENFOLD_RATIO):
        raise SystemExit("MISSED")


main()
