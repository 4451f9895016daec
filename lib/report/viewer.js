/* global Raster */

// The 3D view of a report: turning, probing, and the selector of a face. Users' text only ever goes to textContent.
(() => {
  const byId = (id) => document.getElementById(id);
  const scene = JSON.parse(byId("scene").textContent);
  const unpack = (text, Type) => new Type(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
  const points = unpack(scene.points, Float32Array), shifts = unpack(scene.shifts, Float32Array);
  const triangles = unpack(scene.triangles, Int32Array), lines = unpack(scene.lines, Int32Array);
  scene.channels.forEach((channel) => (channel.values = unpack(channel.values, Float32Array)));

  const PLAIN = 0xb9c4d0, INK = 0x1d2530, MESH_INK = 0x6b7580, SHOWN_SHIFT = 0.06;
  const image = byId("image"), overlay = byId("overlay");
  const view = {
    right: scene.axes[0], up: scene.axes[1], zoom: 1, pan: [0, 0], deform: 0, mesh: false, loads: !scene.first, picked: 0,
    channel: scene.channels.find((channel) => channel.name === scene.first),
  };
  let drawn = null; // the last frame: its raster, the points' places, and its pixels to one of the page's

  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  const mix = (a, s, b, t) => a.map((value, k) => s * value + t * b[k]);
  const css = (color) => "#" + color.toString(16).padStart(6, "0");
  const brief = (value) => String(Number(value.toPrecision(4)));

  // From the scene's centre to the page's pixels.
  function projector() {
    const scale = (1.05 * view.zoom * Math.min(image.clientWidth, image.clientHeight)) / (scene.diagonal || 1);
    const eye = cross(view.right, view.up);
    const x0 = image.clientWidth / 2 + view.pan[0], y0 = image.clientHeight / 2 + view.pan[1];
    return (p) => [x0 + scale * dot(p, view.right), y0 - scale * dot(p, view.up), scale * dot(p, eye)];
  }

  function placePoints(density) {
    const project = projector(), places = new Float32Array(points.length), point = [0, 0, 0];
    for (let i = 0; i < points.length; i += 3) {
      for (let k = 0; k < 3; k++) point[k] = points[i + k] + (view.deform ? view.deform * shifts[i + k] : 0);
      project(point).forEach((value, k) => (places[i + k] = density * value));
    }
    return places;
  }

  // The light at each point, from a lamp above the eye's left shoulder.
  function lightPoints(places) {
    const normals = new Float32Array(places.length), light = new Float32Array(places.length / 3);
    const side = (a, b) => [0, 1, 2].map((k) => places[3 * b + k] - places[3 * a + k]);
    for (let t = 0; t < triangles.length; t += 4) {
      const normal = cross(side(triangles[t], triangles[t + 1]), side(triangles[t], triangles[t + 2]));
      for (let corner = 0; corner < 3; corner++) {
        for (let k = 0; k < 3; k++) normals[3 * triangles[t + corner] + k] += normal[k];
      }
    }
    for (let i = 0; i < light.length; i++) {
      const x = normals[3 * i], y = normals[3 * i + 1], z = normals[3 * i + 2];
      light[i] = Math.min(1, Math.abs(-0.3 * x - 0.5 * y + z) / (Math.hypot(x, y, z) || 1));
    }
    return light;
  }

  function bandOf(value) {
    const { low, high } = view.channel, count = scene.bands.length;
    if (high - low <= 1e-6 * Math.max(Math.abs(low), Math.abs(high))) return scene.bands[count / 2 - 1];
    return scene.bands[Math.max(0, Math.min(count - 1, Math.floor(((value - low) / (high - low)) * count)))];
  }

  function shade(raster, places) {
    const light = lightPoints(places);
    raster.triangle.forEach((t, pixel) => {
      if (t < 0) return;
      const x = pixel % raster.width, y = (pixel - x) / raster.width, entity = triangles[t + 3];
      const lit = Raster.interpolate(places, triangles, t, x, y, light);
      let color = view.loads ? scene.colors[entity] : undefined;
      if (!view.channel && entity && entity === view.picked) color = scene.highlight;
      raster.pixels[pixel] = color === undefined && view.channel
        ? Raster.pack(bandOf(Raster.interpolate(places, triangles, t, x, y, view.channel.values)), 0.72 + 0.28 * lit)
        : Raster.pack(color === undefined ? PLAIN : color, 0.58 + 0.48 * lit);
    });
  }

  function drawScale(pen) {
    const { low, high, name, unit } = view.channel, count = scene.bands.length;
    const x = image.clientWidth - 110, step = 24, bottom = 60 + step * count;
    scene.bands.forEach((color, i) => {
      pen.fillStyle = css(color);
      pen.fillRect(x, bottom - step * (i + 1), 20, step);
    });
    pen.fillStyle = css(INK);
    for (let i = 0; i <= count; i++) pen.fillText(brief(low + ((high - low) * i) / count), x + 26, bottom - step * i + 4);
    pen.fillText(unit ? `${name} (${unit})` : name, x - 10, 40);
  }

  function stroke(pen, color, width, path) {
    pen.strokeStyle = css(color);
    pen.lineWidth = width;
    pen.beginPath();
    path.forEach((place) => pen.lineTo(place[0], place[1]));
    pen.stroke();
  }

  function drawLoads(pen, place) {
    scene.curves.forEach((curve) => stroke(pen, curve.color, 2, curve.points.map(place)));
    scene.arrows.forEach((arrow) => {
      const length = 0.1 * scene.diagonal, start = mix(arrow.at, 1, arrow.along, arrow.pushes ? -length : 0);
      const from = place(start), to = place(mix(start, 1, arrow.along, length));
      const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
      const barb = (turn) => [to[0] - 11 * Math.cos(angle + turn), to[1] - 11 * Math.sin(angle + turn)];
      stroke(pen, arrow.color, 2.5, [from, to, barb(0.4), to, barb(-0.4)]);
    });
    scene.legend.slice(0, 10).forEach((entry, i) => {
      pen.fillStyle = css(entry.color);
      pen.fillRect(12, 12 + 18 * i, 11, 11);
      pen.fillStyle = css(INK);
      pen.fillText(entry.text, 30, 22 + 18 * i);
    });
  }

  function drawOverlay() {
    const ratio = window.devicePixelRatio || 1, project = projector(), pen = overlay.getContext("2d");
    const place = (point) => project(mix(point, 1, scene.center, -1));
    overlay.width = ratio * image.clientWidth;
    overlay.height = ratio * image.clientHeight;
    pen.scale(ratio, ratio);
    pen.font = "13px system-ui, sans-serif";
    if (view.loads) drawLoads(pen, place);
    scene.marks.forEach((mark) => {
      const [x, y] = place(mark.at);
      pen.beginPath();
      pen.arc(x, y, 4, 0, 2 * Math.PI);
      pen.fillStyle = css(mark.color);
      pen.fill();
      pen.strokeStyle = "white";
      pen.lineWidth = 3;
      pen.strokeText(mark.text || "", x + 8, y - 6);
      pen.fillText(mark.text || "", x + 8, y - 6);
    });
    const x = 50, y = image.clientHeight - 50;
    pen.fillStyle = css(INK);
    ["x", "y", "z"].forEach((name, k) => {
      stroke(pen, INK, 1, [[x, y], [x + 30 * view.right[k], y - 30 * view.up[k]]]);
      pen.fillText(name, x - 3 + 40 * view.right[k], y + 4 - 40 * view.up[k]);
    });
    if (view.channel) drawScale(pen);
  }

  // A still view has twice the pixels each way, which smooths its edges.
  function draw(density = 2) {
    const raster = new Raster(density * image.clientWidth, density * image.clientHeight), places = placePoints(density);
    raster.fill(places, triangles);
    shade(raster, places);
    for (let i = 0; i < lines.length; i += 4) {
      const color = view.loads ? scene.colors[lines[i + 2]] : undefined, outline = lines[i + 3];
      if (color !== undefined) raster.line(places, lines[i], lines[i + 1], color, 3 * density);
      else if (outline || view.mesh) raster.line(places, lines[i], lines[i + 1], outline ? INK : MESH_INK, outline ? density : 1);
    }
    image.width = raster.width;
    image.height = raster.height;
    image.getContext("2d").putImageData(raster.image, 0, 0);
    drawn = { raster, places, density };
    drawOverlay();
  }

  let waiting = false, settling = 0;
  function drawSoon() {
    clearTimeout(settling);
    settling = setTimeout(draw, 200);
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      draw(1);
    });
  }

  function add(parent, tag, properties) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  function probe(pageX, pageY) {
    const { raster, places, density } = drawn, panel = byId("probe");
    const x = Math.round(density * pageX), y = Math.round(density * pageY), t = raster.triangle[y * raster.width + x];
    view.picked = t >= 0 ? triangles[t + 3] : 0;
    panel.textContent = t >= 0 ? "" : "Nothing there.";
    if (t >= 0) {
      const at = (...source) => Raster.interpolate(places, triangles, t, x, y, ...source), face = scene.faces[view.picked];
      const point = scene.center.map((middle, k) => brief(middle + at(points, 3, k))).join(", ");
      const value = view.channel ? `${view.channel.name} ≈ ${brief(at(view.channel.values))} ${view.channel.unit} ` : "";
      add(panel, "div", { textContent: `${value}at (${point})${face ? " on " + face.text : ""}` });
      if (face) add(panel, "code", { textContent: face.selector, id: "selector" });
      (face ? face.groups : []).forEach((group) => {
        add(panel, "span", { textContent: `  or all ${group.count} of ` });
        add(panel, "code", { textContent: group.selector });
      });
    }
    draw();
  }

  function turn(dx, dy) {
    const eye = cross(view.right, view.up), across = dx / 160, down = dy / 160;
    const swung = mix(eye, Math.cos(across), view.right, -Math.sin(across));
    view.right = mix(view.right, Math.cos(across), eye, Math.sin(across));
    view.up = mix(view.up, Math.cos(down), swung, -Math.sin(down));
  }

  function listen() {
    let drag = null;
    overlay.addEventListener("pointerdown", (event) => (drag = { x: event.clientX, y: event.clientY, travel: 0 }));
    window.addEventListener("pointermove", (event) => {
      if (!drag) return;
      const dx = event.clientX - drag.x, dy = event.clientY - drag.y;
      drag = { x: event.clientX, y: event.clientY, travel: drag.travel + Math.abs(dx) + Math.abs(dy) };
      if (event.shiftKey || event.buttons > 1) view.pan = [view.pan[0] + dx, view.pan[1] + dy];
      else turn(dx, dy);
      drawSoon();
    });
    window.addEventListener("pointerup", (event) => {
      const box = overlay.getBoundingClientRect();
      if (drag && drag.travel < 4) probe(event.clientX - box.left, event.clientY - box.top);
      drag = null;
    });
    overlay.addEventListener("contextmenu", (event) => event.preventDefault());
    overlay.addEventListener("wheel", (event) => {
      const factor = event.deltaY < 0 ? 1.2 : 1 / 1.2;
      const pointer = [event.offsetX - image.clientWidth / 2, event.offsetY - image.clientHeight / 2];
      event.preventDefault();
      view.zoom *= factor;
      view.pan = mix(view.pan, factor, pointer, 1 - factor);
      drawSoon();
    });
    window.addEventListener("resize", drawSoon);
  }

  function addControls(bar) {
    const change = (update) => (event) => {
      update(event.target);
      draw();
    };
    const addSwitch = (text, checked, update) => {
      const label = add(bar, "label");
      add(label, "input", { type: "checkbox", checked, onchange: change((box) => update(box.checked)) });
      label.append(" " + text);
    };
    if (scene.channels.length) {
      const onchange = change((list) => (view.channel = scene.channels[list.selectedIndex]));
      const list = add(add(bar, "label", { textContent: "field " }), "select", { id: "field", onchange });
      scene.channels.forEach((channel) => add(list, "option", { textContent: channel.name, selected: channel === view.channel }));
      addSwitch("mesh", false, (on) => (view.mesh = on));
    }
    if (scene.shift > 0) addSwitch("deformed", false, (on) => (view.deform = on ? (SHOWN_SHIFT * scene.diagonal) / scene.shift : 0));
    if (scene.legend.length) addSwitch("loads and supports", view.loads, (on) => (view.loads = on));
    const presets = { home: scene.axes, top: [[1, 0, 0], [0, 1, 0]], front: [[1, 0, 0], [0, 0, 1]], right: [[0, 1, 0], [0, 0, 1]] };
    Object.entries(presets).forEach(([name, [right, up]]) =>
      add(bar, "button", { textContent: name, onclick: change(() => Object.assign(view, { right, up, zoom: 1, pan: [0, 0] })) }));
  }

  addControls(byId("controls"));
  listen();
  draw();
})();
