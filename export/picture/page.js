// Lists the notes and draws the model. It fills the pixels itself, so it needs no GPU.
'use strict';

/**
 * @typedef {object} Figure
 * @property {number[]} points x, y, z of each
 * @property {number[]} triangles three points and a colour for each; colour 0 takes the placement's
 * @property {number[]} ends two points for each stroke
 * @property {number[]} inks a colour and a boldness for each stroke
 * @typedef {{figure: number, colour: number, map: number[]}} Placed the map: images of the axes and origin
 * @typedef {{heading: string, text: string, point?: number[], extent: number, colour: number}} Note
 * @typedef {{title: string, figures: Figure[], placed: Placed[], notes: Note[]}} Scene
 * @typedef {{title: string, centre: number[], view: number[], diagonal: number, scenes: Scene[]}} Page
 * @typedef {{width: number, height: number, pixels: Uint8ClampedArray, depths: Float32Array}} Paper
 */

const LAMP = [-0.3, -0.5, 0.81], AMBIENT_LIGHT = 0.5, STEEPEST_SLOPE = 6, FOREGROUND = 1e30;
const RADIANS_PER_PIXEL = 0.01, ZOOM_PER_SCROLL = 0.002, MOST_LISTED = 500;
// A finding is shown with this much round it, but in no less than this share of the model.
const SURROUNDINGS = 3, CLOSEST_SHARE = 0.15;

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const canvas = /** @type {HTMLCanvasElement} */ (element('model'));
/** @type {Page} */
const page = JSON.parse(element('data').textContent || '');
const wholeSpan = page.diagonal || 1;
const camera = {
    centre: page.centre,
    span: wholeSpan,
    azimuth: page.view[0] || page.view[1] ? Math.atan2(page.view[1], page.view[0]) : -Math.PI / 2,
    elevation: Math.atan2(page.view[2], Math.hypot(page.view[0], page.view[1])),
};
let shown = page.scenes[0];
/** @type {Note | undefined} */
let chosen;

/** @returns {number[][]} right, down and toward the eye */
function eyeAxes() {
    const cos = Math.cos(camera.azimuth), sin = Math.sin(camera.azimuth);
    const level = Math.cos(camera.elevation), rise = Math.sin(camera.elevation);
    return [[-sin, cos, 0], [cos * rise, sin * rise, -level], [cos * level, sin * level, rise]];
}

const pixelsPerLength = () => Math.min(canvas.width, canvas.height) / camera.span;

/** @type {(points: number[], map: number[]) => Float64Array} to pixels, with z toward the eye */
function project(points, map) {
    const result = new Float64Array(points.length), scale = pixelsPerLength();
    const middle = [canvas.width / 2, canvas.height / 2, 0];
    const shift = camera.centre.map((value, k) => map[9 + k] - value);
    eyeAxes().forEach((axis, k) => {
        const [x, y, z, origin] = [map.slice(0, 3), map.slice(3, 6), map.slice(6, 9), shift].map(
            (v) => scale * (v[0] * axis[0] + v[1] * axis[1] + v[2] * axis[2]));
        for (let i = 0; i < points.length; i += 3)
            result[i + k] = middle[k] + origin + x * points[i] + y * points[i + 1] + z * points[i + 2];
    });
    return result;
}

/** @type {(paper: Paper, at: number, depth: number, colour: number, light: number) => void} */
function plot(paper, at, depth, colour, light) {
    if (Math.fround(depth) < paper.depths[at])
        return;
    paper.depths[at] = depth;
    paper.pixels[4 * at] = (colour >> 16 & 255) * light;
    paper.pixels[4 * at + 1] = (colour >> 8 & 255) * light;
    paper.pixels[4 * at + 2] = (colour & 255) * light;
}

/** @type {(paper: Paper, p: Float64Array, a: number, b: number, c: number, colour: number) => void} */
function fillTriangle(paper, p, a, b, c, colour) {
    if (p[a + 1] > p[b + 1])
        return fillTriangle(paper, p, b, a, c, colour);
    if (p[b + 1] > p[c + 1])
        return fillTriangle(paper, p, a, c, b, colour);
    const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2];
    const nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
    const facing = Math.abs(nx * LAMP[0] + ny * LAMP[1] + nz * LAMP[2]) / Math.sqrt(nx * nx + ny * ny + nz * nz);
    const light = AMBIENT_LIGHT + (1 - AMBIENT_LIGHT) * facing;
    // Set back, and more as it slopes, so that its edges show.
    const depth = p[a + 2] - 1 - Math.min(Math.sqrt(nx * nx + ny * ny) / Math.abs(nz), STEEPEST_SLOPE);
    for (let y = Math.max(Math.ceil(p[a + 1]), 0); nz && y < Math.min(p[c + 1], paper.height); y++) {
        const down = y - p[a + 1], one = p[a] + vx * down / vy;
        const other = down < uy ? p[a] + ux * down / uy : p[b] + (vx - ux) * (down - uy) / (vy - uy);
        const end = Math.min(Math.max(one, other), paper.width);
        for (let x = Math.max(Math.ceil(Math.min(one, other)), 0); x < end; x++)
            plot(paper, y * paper.width + x, depth - (nx * (x - p[a]) + ny * down) / nz, colour, light);
    }
}

/** @type {(paper: Paper, x: number, y: number, depth: number, radius: number, colour: number) => void} */
function drawDot(paper, x, y, depth, radius, colour) {
    for (let row = Math.max(Math.ceil(y - radius), 0); row <= Math.min(y + radius, paper.height - 1); row++) {
        const half = Math.sqrt(radius * radius - (row - y) * (row - y)), last = Math.min(x + half, paper.width - 1);
        for (let column = Math.max(Math.ceil(x - half), 0); column <= last; column++)
            plot(paper, row * paper.width + column, depth, colour, 1);
    }
}

/** @type {(paper: Paper, p: Float64Array, at: number, colour: number, boldness: number) => void} */
function drawStroke(paper, p, at, colour, boldness) {
    const dx = p[at + 3] - p[at], dy = p[at + 4] - p[at + 1], dz = p[at + 5] - p[at + 2];
    const steps = Math.ceil(Math.max(Math.abs(dx), Math.abs(dy), 1));
    // Only the steps near the canvas are taken, since a close view makes a stroke very long.
    const nearest = steps * ((paper.width / 2 - p[at]) * dx + (paper.height / 2 - p[at + 1]) * dy) / (dx * dx + dy * dy) || 0;
    const reach = paper.width + paper.height, middle = Math.round(Math.min(Math.max(nearest, 0), steps));
    for (let i = Math.max(middle - reach, 0); i <= Math.min(middle + reach, steps); i++)
        drawDot(paper, p[at] + dx * i / steps, p[at + 1] + dy * i / steps, p[at + 2] + dz * i / steps + boldness,
            0.75 + 0.75 * boldness, colour);
}

/** @type {(paper: Paper, placed: Placed) => void} */
function drawFigure(paper, {figure, colour, map}) {
    const {points, triangles, ends, inks} = shown.figures[figure];
    const corners = project(points, map), tips = project(ends, map);
    for (let i = 0; i < triangles.length; i += 4)
        fillTriangle(paper, corners, 3 * triangles[i], 3 * triangles[i + 1], 3 * triangles[i + 2], triangles[i + 3] || colour);
    for (let i = 0; i < inks.length; i += 2)
        drawStroke(paper, tips, 3 * i, inks[i] || colour, inks[i + 1]);
}

function draw() {
    const width = canvas.width = Math.max(canvas.clientWidth, 1), height = canvas.height = Math.max(canvas.clientHeight, 1);
    const image = new ImageData(width, height);
    const paper = {width, height, pixels: image.data.fill(255), depths: new Float32Array(width * height).fill(-Infinity)};
    shown.placed.forEach((placed) => drawFigure(paper, placed));
    const dotted = shown.notes.filter((note) => note.point && note.colour);
    const dots = project(dotted.flatMap((note) => note.point || []), [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0]);
    dotted.forEach((note, i) => drawDot(paper, dots[3 * i], dots[3 * i + 1], FOREGROUND, 3.5, note.colour));
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    pen.putImageData(image, 0, 0);
    if (chosen && chosen.point) {
        const [x, y] = project(chosen.point, [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0]);
        pen.strokeStyle = '#0b57b0';
        pen.lineWidth = 4;
        pen.arc(x, y, 16, 0, 2 * Math.PI);
        pen.stroke();
    }
    element('place').textContent = `Looking at (${camera.centre.map((value) => Number(value.toPrecision(6))).join(', ')}).`;
}

/** @type {(parent: HTMLElement, tag: string, text: string) => HTMLElement} text never becomes markup */
function add(parent, tag, text) {
    const child = parent.appendChild(document.createElement(tag));
    child.textContent = text;
    return child;
}

/**
 * @param {Scene} scene
 * @param {Note} [note]
 */
function show(scene, note) {
    shown = scene;
    if (note && note.point) {
        chosen = note;
        camera.centre = note.point;
        camera.span = Math.min(Math.max(SURROUNDINGS * note.extent, CLOSEST_SHARE * wholeSpan), wholeSpan);
    }
    page.scenes.forEach((own, i) => element('scenes').children[i].setAttribute('aria-pressed', String(own === scene)));
    draw();
}

/** @param {Scene} scene */
function listNotes(scene) {
    add(element('notes'), 'h2', scene.title);
    const headings = new Set(scene.notes.map((note) => note.heading));
    for (const heading of headings) {
        const notes = scene.notes.filter((note) => note.heading === heading).sort((a, b) => b.extent - a.extent);
        const group = add(element('notes'), 'details', '');
        add(group, 'summary', `${heading} (${notes.length})`);
        group.toggleAttribute('open', notes.length <= 5);
        for (const note of notes.slice(0, MOST_LISTED))
            add(group, note.point ? 'button' : 'p', note.text).onclick = () => show(scene, note);
        if (notes.length > MOST_LISTED)
            add(group, 'p', `and ${notes.length - MOST_LISTED} smaller ones`);
    }
}

/** @param {PointerEvent} event */
function drag(event) {
    if (!event.buttons)
        return;
    if (event.shiftKey || event.buttons > 1) {
        const [right, down] = eyeAxes();
        camera.centre = camera.centre.map(
            (value, k) => value - (event.movementX * right[k] + event.movementY * down[k]) / pixelsPerLength());
    } else {
        camera.azimuth -= RADIANS_PER_PIXEL * event.movementX;
        camera.elevation += RADIANS_PER_PIXEL * event.movementY;
    }
    draw();
}

document.title = element('title').textContent = page.title;
for (const scene of page.scenes) {
    add(element('scenes'), 'button', scene.title).onclick = () => show(scene);
    listNotes(scene);
}
add(element('scenes'), 'button', 'Whole model').onclick = () => {
    Object.assign(camera, {centre: page.centre, span: wholeSpan});
    chosen = undefined;
    draw();
};
canvas.onpointermove = drag;
canvas.addEventListener('contextmenu', (event) => event.preventDefault());
canvas.addEventListener('wheel', (event) => {
    event.preventDefault();
    camera.span *= Math.exp(ZOOM_PER_SCROLL * event.deltaY);
    draw();
});
window.onresize = draw;
show(shown);
