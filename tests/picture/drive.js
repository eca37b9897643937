// Appended to a report page by page.sh: uses the page as a person would, and writes down what it then shows.
'use strict';

(() => {
    const model = /** @type {HTMLCanvasElement} */ (document.querySelector('canvas'));
    /** @type {string[]} */
    const lines = [];
    /** @type {(name: string, value: unknown) => void} */
    const note = (name, value) => void lines.push(`${name}: ${value}`);
    /** @type {(selector: string, text: string) => HTMLElement} */
    const find = (selector, text) => /** @type {HTMLElement} */ (
        [...document.querySelectorAll(selector)].find((own) => (own.textContent || '').includes(text)));
    /** @type {() => Uint8ClampedArray} */
    const pixels = () => /** @type {CanvasRenderingContext2D} */ (model.getContext('2d'))
        .getImageData(0, 0, model.width, model.height).data;
    /** @type {(test: (red: number, green: number) => boolean) => number} */
    const count = (test) => pixels().reduce((sum, red, i, all) => sum + Number(i % 4 === 0 && test(red, all[i + 1])), 0);
    const inked = () => count((red, green) => red + green < 500);
    const reddened = () => count((red, green) => red === 255 && green === 0);

    const whole = inked(), redBefore = reddened();
    note('drawn', whole > model.width * model.height / 20);
    note('title', encodeURIComponent(document.title));
    note('injected', document.querySelectorAll('img').length);
    find('nav button', 'After').click();
    note('less red after', reddened() > 0 && reddened() < redBefore);

    const place = /** @type {HTMLElement} */ (find('details', 'free-edge').querySelector('button'));
    place.click();
    note('goes to the finding', find('footer', 'Looking').textContent.includes(/\(.*\)/.exec(place.textContent)[0]));
    note('zooms in', inked() > whole);
    find('nav button', 'Whole').click();
    const unturned = inked();
    model.dispatchEvent(new PointerEvent('pointermove', {buttons: 1, movementY: -60}));
    note('turns', Math.abs(inked() - unturned) > unturned / 20);
    document.body.replaceChildren(`\n${lines.join('\n')}\n`);
})();
