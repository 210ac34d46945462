// The metadata item "resolution" of docs/format.md.

/** @typedef {{across: number, down: number, perMetre: boolean}} Resolution In pixels, or only a ratio. */

const UNITS_PER_METRE = [0, 100 / 2.54, 100];

/**
 * Undefined if the image has none, or it is malformed.
 * @param {import('../llim.js').Image} image
 * @returns {Resolution | undefined}
 */
export function resolutionOf({ metadata }) {
    const [unit, ...varints] = new Map(metadata).get('resolution') ?? [];
    const millionths = [];
    let value = 0, weight = 1;
    for (const byte of varints) {
        value += (byte & 0x7f) * weight;
        weight *= 0x80;
        if (byte < 0x80) {
            millionths.push(value);
            [value, weight] = [0, 1];
        }
    }
    if (!(unit in UNITS_PER_METRE) || millionths.length !== 2 || millionths.includes(0) || weight > 1)
        return undefined;
    const [across, down] = millionths.map((number) => number / 1e6 * (UNITS_PER_METRE[unit] || 1));
    return { across, down, perMetre: unit > 0 };
}
