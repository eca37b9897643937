// Times Manifold's union of two binary STL files, the operation alone: node union.mjs A.stl B.stl
import { readFileSync } from "node:fs";
import process from "node:process";
import loadManifold from "manifold-3d";

const RUNS = 3;
const FIRST_RECORD = 84;
const RECORD_BYTES = 50;
const NORMAL_BYTES = 12;

const library = await loadManifold();
library.setup();

/**
 * @param {string} path
 * @returns {import("manifold-3d").Manifold}
 */
function readSolid(path) {
    const bytes = readFileSync(path);
    const count = bytes.readUInt32LE(FIRST_RECORD - 4);
    const vertProperties = new Float32Array(9 * count).map((_, i) =>
        bytes.readFloatLE(FIRST_RECORD + RECORD_BYTES * Math.floor(i / 9) + NORMAL_BYTES + 4 * (i % 9)),
    );
    const triVerts = new Uint32Array(3 * count).map((_, i) => i);
    const mesh = new library.Mesh({ numProp: 3, vertProperties, triVerts });
    mesh.merge();
    return new library.Manifold(mesh);
}

const [first, second] = process.argv.slice(2).map(readSolid);
let wall = Infinity;
let processor = Infinity;
let facts = "";
for (let run = 0; run < RUNS; run++) {
    const start = process.uptime();
    const before = process.cpuUsage();
    const union = first.add(second);
    // Manifold is lazy, and this is what makes it work.
    const triangles = union.numTri();
    const used = process.cpuUsage(before);
    wall = Math.min(wall, process.uptime() - start);
    processor = Math.min(processor, (used.user + used.system) / 1e6);
    facts = `${triangles} triangles, volume ${union.volume().toFixed(3)}`;
    union.delete();
}
process.stdout.write(`Manifold union    ${wall.toFixed(3)} s, processor  ${processor.toFixed(3)} s, ${facts}\n`);
