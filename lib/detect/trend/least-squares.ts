/** A curve with a smaller sum of squares repeats the curves before it. */
const NEGLIGIBLE = 1e-12;

/**
 * Least squares through the origin, by Gaussian elimination. `sums` is a square table of the dot
 * products of `count` curves and then the target. Only its upper half is read, and is overwritten.
 * `size` is the last curve's coefficient.
 */
export function regress(sums: Float64Array, count: number): { squares: number; size: number } {
  const width = count + 1;
  let size = 0;
  for (let curve = 0; curve < count; curve++) {
    const own = curve * width;
    const precision = sums[own + curve];
    size = precision > NEGLIGIBLE ? sums[own + count] / precision : 0;
    if (precision <= NEGLIGIBLE) continue;
    for (let row = curve + 1; row < width; row++) {
      const share = sums[own + row] / precision;
      for (let i = row; i < width; i++) sums[row * width + i] -= share * sums[own + i];
    }
  }
  return { squares: Math.max(0, sums[width * width - 1]), size };
}
