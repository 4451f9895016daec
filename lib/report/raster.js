"use strict";
/* exported Raster */

// Draws triangles and lines into pixels with a depth buffer. It needs no WebGL, which remote desktops often lack.
class Raster {
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer).fill(0xffffffff);
    this.depth = new Float32Array(width * height).fill(-Infinity);
    this.triangle = new Int32Array(width * height).fill(-1);
  }

  static pack(color, light) {
    const part = (shift) => Math.min(255, ((color >> shift) & 255) * light);
    return 0xff000000 | (part(0) << 16) | (part(8) << 8) | part(16);
  }

  // Notes at each pixel the nearest triangle. `places` holds x, y and depth in pixels, three to a point.
  fill(places, triangles) {
    const { width, height, depth, triangle } = this;
    for (let t = 0; t < triangles.length; t += 4) {
      const a = 3 * triangles[t], b = 3 * triangles[t + 1], c = 3 * triangles[t + 2];
      const x0 = places[a], y0 = places[a + 1], z0 = places[a + 2];
      const x1 = places[b] - x0, y1 = places[b + 1] - y0, z1 = places[b + 2] - z0;
      const x2 = places[c] - x0, y2 = places[c + 1] - y0, z2 = places[c + 2] - z0;
      const area = x1 * y2 - y1 * x2;
      const left = Math.max(0, Math.ceil(x0 + Math.min(0, x1, x2)));
      const right = Math.min(width - 1, x0 + Math.max(0, x1, x2));
      const bottom = Math.min(height - 1, y0 + Math.max(0, y1, y2));
      for (let y = Math.max(0, Math.ceil(y0 + Math.min(0, y1, y2))); area && y <= bottom; y++) {
        for (let x = left; x <= right; x++) {
          const u = ((x - x0) * y2 - (y - y0) * x2) / area, v = (x1 * (y - y0) - y1 * (x - x0)) / area;
          const z = z0 + u * z1 + v * z2, pixel = y * width + x;
          if (u < -1e-6 || v < -1e-6 || u + v > 1 + 1e-6 || z <= depth[pixel]) continue;
          depth[pixel] = z;
          triangle[pixel] = t;
        }
      }
    }
  }

  // A value given at the points, at a pixel of triangle `t`.
  static interpolate(places, triangles, t, x, y, values, stride = 1, offset = 0) {
    const i = triangles[t], j = triangles[t + 1], k = triangles[t + 2];
    const x0 = places[3 * i], y0 = places[3 * i + 1];
    const x1 = places[3 * j] - x0, y1 = places[3 * j + 1] - y0, x2 = places[3 * k] - x0, y2 = places[3 * k + 1] - y0;
    const area = x1 * y2 - y1 * x2;
    const u = ((x - x0) * y2 - (y - y0) * x2) / area, v = (x1 * (y - y0) - y1 * (x - x0)) / area;
    return (1 - u - v) * values[stride * i + offset] + u * values[stride * j + offset] + v * values[stride * k + offset];
  }

  // A point on a steep surface is in front of at least one of the four pixels around it.
  shows(x, y, z) {
    if (!(x >= 0 && y >= 0 && x < this.width - 1 && y < this.height - 1)) return false;
    const at = Math.floor(y) * this.width + Math.floor(x), below = at + this.width, depth = this.depth;
    return z + 2 >= Math.min(depth[at], depth[at + 1], depth[below], depth[below + 1]);
  }

  line(places, a, b, color, thickness) {
    const x0 = places[3 * a], y0 = places[3 * a + 1], z0 = places[3 * a + 2];
    const dx = places[3 * b] - x0, dy = places[3 * b + 1] - y0, dz = places[3 * b + 2] - z0;
    const steps = Math.min(1e5, Math.ceil(Math.hypot(dx, dy)) + 1), packed = Raster.pack(color, 1);
    for (let step = 0; step <= steps; step++) {
      const x = x0 + (dx * step) / steps, y = y0 + (dy * step) / steps;
      if (!this.shows(x, y, z0 + (dz * step) / steps)) continue;
      for (let row = 0; row < thickness; row++) {
        const first = (Math.round(y - thickness / 2 + 0.5) + row) * this.width + Math.round(x - thickness / 2 + 0.5);
        if (first >= 0) this.pixels.fill(packed, first, first + thickness);
      }
    }
  }
}
