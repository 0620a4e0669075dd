// Every town of the world as a dot. With no network, they draw the coasts and the valleys.

const TILE_PIXELS = 256;
const COLOUR = "#01665e";

/**
 * @param {Float32Array} positions Latitudes and longitudes in turn.
 * @returns {L.GridLayer}
 */
export function townDots(positions) {
  const count = positions.length / 2;
  // As shares of the world's square, so that a tile of any zoom needs only a product.
  const across = new Float64Array(count);
  const down = new Float64Array(count);
  for (let town = 0; town < count; town++) {
    const { x, y } = L.CRS.EPSG3857.latLngToPoint(L.latLng(positions[2 * town], positions[2 * town + 1]), 0);
    across[town] = x / TILE_PIXELS;
    down[town] = y / TILE_PIXELS;
  }

  class Dots extends L.GridLayer {
    /** @param {L.Coords} tile */
    createTile({ x, y, z }) {
      const canvas = document.createElement("canvas");
      canvas.width = canvas.height = Math.round(TILE_PIXELS * devicePixelRatio);
      const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
      pen.scale(canvas.width / TILE_PIXELS, canvas.width / TILE_PIXELS);
      pen.fillStyle = COLOUR;
      pen.globalAlpha = Math.min(0.16 + 0.04 * z, 0.4);
      const radius = Math.min(0.55 + 0.035 * z * z, 2.5);
      const worldPixels = TILE_PIXELS * 2 ** z;
      for (let town = 0; town < count; town++) {
        const left = across[town] * worldPixels - x * TILE_PIXELS;
        const top = down[town] * worldPixels - y * TILE_PIXELS;
        if (Math.min(left, top) < -radius || Math.max(left, top) > TILE_PIXELS + radius) continue;
        if (radius < 1.2) {
          pen.fillRect(left - radius, top - radius, 2 * radius, 2 * radius);
        } else {
          pen.beginPath();
          pen.arc(left, top, radius, 0, 2 * Math.PI);
          pen.fill();
        }
      }
      return canvas;
    }
  }
  return new Dots({ className: "town-dots" });
}
