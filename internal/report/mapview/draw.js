
// The scene, as scene.go writes it, and how it is drawn.
const scene = JSON.parse(document.getElementById("scene").textContent);
const { sites, clients } = scene;
const siteCount = sites.at.length / 2, clientCount = clients.at.length / 2;
const INK = "#17202e", RED = "#c22f2f", SEA = "#e3edf6", LAND = "#fbfaf7";

// A point of the scene is drawn at (x + scale * its x, y + scale * its y). Home is the scale that shows all,
// and first is the one that the map opens at.
const view = { x: 0, y: 0, scale: 1, home: 1, first: 1, width: 0, height: 0 };
const screenX = (at, k) => view.x + view.scale * at[2 * k];
const screenY = (at, k) => view.y + view.scale * at[2 * k + 1];
const onScreen = (x, y) => x > -30 && y > -30 && x < view.width + 30 && y < view.height + 30;
const shows = (what) => document.getElementById("show-" + what)?.checked ?? false;
const greatest = (list) => (list ?? []).reduce((a, b) => Math.max(a, b), 0) || 1;
const topLoad = greatest(sites.load), topWeight = greatest(clients.weight);
const formatNumber = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 }).format;

const clientsOf = sites.key.map(() => []), clientsIn = scene.palette.map(() => []), unserved = [];
clients.site.forEach((site, j) => {
  if (site < 0) return unserved.push(j);
  clientsOf[site].push(j);
  clientsIn[sites.colour[site]].push(j);
});

function outline(paths) {
  const path = new Path2D();
  for (const steps of paths ?? []) {
    let x = steps[0], y = steps[1];
    path.moveTo(x, y);
    for (let k = 2; k < steps.length; k += 2) path.lineTo((x += steps[k]), (y += steps[k + 1]));
  }
  return path;
}
const [sea, land, countries, states] = [scene.sea, scene.land, scene.countries, scene.states].map(outline);

// room returns the pixels that each of so many places has, were they spread evenly.
const room = (count) => Math.sqrt((view.width * view.height) / count) * (view.scale / view.first) ** 0.7;
const clamp = (x, least, most) => Math.max(least, Math.min(most, x));

function siteRadius(site) {
  const largest = clamp(room(siteCount) / 7, 2.5, Math.min(scene.kind === "region" ? 20 : 14, 5 + view.width / 65));
  return Math.max(Math.min(4, largest / 2), largest * Math.sqrt(sites.load[site] / topLoad));
}

// begin clears a canvas and returns its pen, which measures in CSS pixels.
function begin(canvas) {
  const ratio = Math.min(2, devicePixelRatio), pen = canvas.getContext("2d");
  canvas.width = Math.round(view.width * ratio);
  canvas.height = Math.round(view.height * ratio);
  pen.scale(ratio, ratio);
  pen.lineJoin = "round";
  return pen;
}

function stroke(pen, colour, width, ...path) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke(...path);
}

function drawGround(pen) {
  pen.fillStyle = scene.land ? LAND : "#fcfdfe";
  pen.fillRect(0, 0, view.width, view.height);
  if (!scene.land) return;
  pen.save();
  // The outlines are a few km off, so they fade where that would put a town in the sea.
  pen.globalAlpha = clamp(scene.step / view.scale / 0.15 - 0.25, 0, 1);
  pen.fillStyle = scene.kind === "world" ? "#fff" : SEA;
  pen.fillRect(0, 0, view.width, view.height);
  pen.transform(view.scale, 0, 0, view.scale, view.x, view.y);
  pen.fillStyle = SEA;
  pen.fill(sea);
  pen.fillStyle = LAND;
  pen.fill(land, "evenodd");
  stroke(pen, "#b5c6d6", 0.7 / view.scale, land);
  if (scene.kind !== "world" || view.scale > 2 * view.home) stroke(pen, "#dcdcd8", 0.8 / view.scale, states);
  stroke(pen, "#b9bcc0", (scene.kind === "world" ? 0.5 : 1) / view.scale, countries);
  pen.restore();
}

function drawLines(pen, list, colour, alpha) {
  const perStroke = 64; // one long path takes far longer than many short ones
  pen.globalAlpha = alpha;
  for (let first = 0; first < list.length; first += perStroke) {
    pen.beginPath();
    for (const j of list.slice(first, first + perStroke)) {
      const seam = clients.seams[j], site = clients.site[j];
      pen.moveTo(screenX(clients.at, j), screenY(clients.at, j));
      if (seam) {
        pen.lineTo(screenX(seam, 0), screenY(seam, 0));
        pen.moveTo(screenX(seam, 1), screenY(seam, 1));
      }
      pen.lineTo(screenX(sites.at, site), screenY(sites.at, site));
    }
    stroke(pen, colour, 0.8);
  }
  pen.globalAlpha = 1;
}

function drawClients(pen, list, colour, alpha, growth = 0) {
  const usual = clamp(room(clientCount) / 8, 0.7, 3.2) + growth;
  pen.fillStyle = colour;
  pen.globalAlpha = alpha;
  for (const j of list) {
    const x = screenX(clients.at, j), y = screenY(clients.at, j);
    if (!onScreen(x, y)) continue;
    const radius = clients.weight ? 0.7 * usual + (1.5 + usual) * Math.sqrt(clients.weight[j] / topWeight) : usual;
    if (radius < 1.3) {
      pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    } else {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }
  pen.globalAlpha = 1;
}

function drawUnserved(pen) {
  const arm = clamp(room(unserved.length) / 12, 1.2, 3.5);
  for (const j of unserved) {
    const x = screenX(clients.at, j), y = screenY(clients.at, j);
    if (!onScreen(x, y)) continue;
    pen.beginPath();
    for (const slope of [arm, -arm]) {
      pen.moveTo(x - arm, y - slope);
      pen.lineTo(x + arm, y + slope);
    }
    stroke(pen, RED, arm / 2.2);
  }
}

function drawSite(pen, site) {
  const x = screenX(sites.at, site), y = screenY(sites.at, site), radius = siteRadius(site);
  if (!onScreen(x, y)) return;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  if (radius > 3) stroke(pen, "#fff", 3.5);
  pen.fillStyle = scene.palette[sites.colour[site]] + "e0";
  pen.fill();
  stroke(pen, INK, Math.min(1.2, radius / 4));
}

const MARK_RADIUS = 7;
const shownMarks = () => scene.marks.filter((mark) => mark.closed || shows("candidates"));

function drawMark(pen, mark) {
  pen.save();
  pen.translate(screenX(mark.at, 0), screenY(mark.at, 0));
  if (!mark.closed) pen.rotate(Math.PI / 4);
  pen.beginPath();
  pen.rect(-4.5, -4.5, 9, 9);
  pen.fillStyle = "#fff";
  pen.fill();
  stroke(pen, mark.closed ? RED : INK, mark.closed ? 2 : 1.5);
  pen.restore();
}

// drawNames names the largest sites first, each where it covers no site and no other name.
function drawNames(pen) {
  const most = 150, size = view.width < 600 ? 10.5 : 12.5, places = [];
  for (let site = 0; site < siteCount && places.length <= most; site++) {
    const x = screenX(sites.at, site), y = screenY(sites.at, site);
    if (onScreen(x, y)) places.push({ x, y, radius: siteRadius(site), label: sites.label[site], colour: INK });
  }
  if (places.length > most) return;
  for (const { at, label, closed } of shownMarks()) {
    places.push({ x: screenX(at, 0), y: screenY(at, 0), radius: MARK_RADIUS, label, colour: closed ? RED : "#5b6676" });
  }
  const taken = places.map(({ x, y, radius }) => [x - radius, y - radius, x + radius, y + radius]);
  const free = (a) => a[0] > 0 && a[1] > 0 && a[2] < view.width && a[3] < view.height &&
    !taken.some((b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]);
  pen.font = `600 ${size}px ${getComputedStyle(document.body).fontFamily}`;
  pen.textBaseline = "top";
  pen.strokeStyle = "#ffffffe6";
  pen.lineWidth = 3.5;
  for (const { x, y, radius, label, colour } of places) {
    const width = pen.measureText(label).width, away = radius + 4;
    const corners = [[x + away, y - size / 2], [x - away - width, y - size / 2], [x - width / 2, y - away - size], [x - width / 2, y + away]];
    const box = corners.map(([left, top]) => [left, top, left + width, top + size]).find(free);
    if (!box) continue;
    taken.push([box[0] - 3, box[1] - 1, box[2] + 3, box[3] + 1]);
    pen.fillStyle = colour;
    pen.strokeText(label, box[0], box[1]);
    pen.fillText(label, box[0], box[1]);
  }
}

function drawScale() {
  const bar = document.getElementById("scale"), perPixel = scene.step / view.scale;
  const longest = perPixel * Math.min(150, view.width / 2.6), power = 10 ** Math.floor(Math.log10(longest));
  const length = [5, 2, 1].find((factor) => factor * power <= longest) * power;
  bar.hidden = scene.kind !== "region" && scene.kind !== "flat";
  bar.style.width = length / perPixel + "px";
  bar.textContent = formatNumber(length) + (scene.kind === "region" ? " km" : "");
}

function drawScene(canvas) {
  const pen = begin(canvas);
  drawGround(pen);
  if (shows("lines")) clientsIn.forEach((list, c) => drawLines(pen, list, scene.palette[c], clamp(room(clientCount) / 90, 0.1, 0.55)));
  // Colours take turns, so that none lies on top where territories overlap.
  const turns = 8;
  for (let turn = 0; turn < turns; turn++) {
    clientsIn.forEach((list, c) => drawClients(pen, list.filter((_, k) => k % turns === turn), scene.palette[c], scene.kind === "projected" ? 0.65 : 0.75));
  }
  drawUnserved(pen);
  for (let site = 0; site < siteCount; site++) drawSite(pen, site);
  for (const mark of shownMarks()) drawMark(pen, mark);
  if (shows("names")) drawNames(pen);
  drawScale();
}

// drawFocus brings out a site with its clients, or a client with its line, or a mark.
function drawFocus(canvas, focus) {
  const pen = begin(canvas);
  if (!focus) return;
  const site = focus.site ?? clients.site[focus.client] ?? -1;
  if (focus.site !== undefined) {
    const colour = scene.palette[sites.colour[site]];
    pen.fillStyle = "#ffffffa6";
    pen.fillRect(0, 0, view.width, view.height);
    drawLines(pen, clientsOf[site].slice(0, 3000), colour, clamp(8 / Math.sqrt(clientsOf[site].length), 0.12, 0.6));
    drawClients(pen, clientsOf[site], colour, 0.9, 0.3);
  } else if (site >= 0 && siteCount > 0) {
    drawLines(pen, [focus.client], INK, 1);
  }
  if (site >= 0 && siteCount > 0) drawSite(pen, site);
  if (focus.mark) drawMark(pen, focus.mark);
  pen.beginPath();
  pen.arc(screenX(focus.at, focus.k), screenY(focus.at, focus.k), focus.radius + 3.5, 0, 2 * Math.PI);
  stroke(pen, INK, 1.5);
}
