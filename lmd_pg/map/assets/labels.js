// What is drawn depends on the zoom: only as many numbers, arrows and names as there is room for.
const MOST_STOPS_NUMBERED = 500;
const MOST_STOPS_PACKED = 120; // beyond that, numbers keep apart so that the lines show
const MOST_STREET_NAMES = 50;
const ARROW = [[9, 0], [-7, 6.5], [-3, 0], [-7, -6.5]]; // pixels ahead and to the left
const ARROW_SPACING = 110;
const LETTER_WIDTH = 6;

// The discs of the screen that labels have taken, in pixels.
class Room {
  constructor(map) {
    this.box = map.box;
    this.scale = map.metresPerPixel;
    this.taken = [];
  }

  shows(x, y) {
    return x > this.box.west && x < this.box.east && y > this.box.south && y < this.box.north;
  }

  isFree(x, y, radius) {
    const reach = (other) => (radius + other.radius) * this.scale;
    return this.taken.every((other) => (x - other.x) ** 2 + (y - other.y) ** 2 > reach(other) ** 2);
  }

  take(x, y, radius) {
    const isFree = this.shows(x, y) && this.isFree(x, y, radius);
    if (isFree) this.taken.push({ x, y, radius });
    return isFree;
  }
}

// `first` is a stop that gets its number whatever stands near it.
function relabel(map, route, isShown, first) {
  const room = new Room(map);
  const stops = map.whole.get("stops");
  const inView = rowsOfRoutes(stops, isShown).filter(
    (row) => stops.number[row] && room.shows(stops.x[row], stops.y[row]),
  );
  const isCrowded = route === null && inView.length > MOST_STOPS_NUMBERED;
  for (const name of route === null ? ["depots", "unserved"] : ["depots"]) {
    const { x, y } = map.whole.get(name);
    for (let row = 0; row < Math.min(x.length, MOST_STOPS_NUMBERED); row++) {
      room.take(x[row], y[row], 9);
    }
  }
  const vans = columnsOf(map.named.get("vans"));
  vans.route.forEach((_, row) => room.take(vans.x[row], vans.y[row] + 24 * room.scale, 16));
  const gap = route === null && inView.length > MOST_STOPS_PACKED ? 10 : -1;
  map.show("badges", badges(stops, isCrowded ? [] : inView, first, gap, room));
  map.show("arrows", arrows(map.whole.get("routes"), route, room));
  const names = map.named.get("street names").tags;
  const stretches = map.whole.get("street names");
  map.show("street names", streetNames(isCrowded ? pick(stretches, []) : stretches, names, room));

  const width = Math.min(Math.max(4 / room.scale, 1), 7);
  map.named.get("side street lines").glyph.line_width = width;
  map.named.get("main street lines").glyph.line_width = width * 1.7;
  map.named.get("route lines").glyph.line_width = isCrowded ? 1 : route === null ? 2.5 : 3.5;
  for (const name of ["walks", "pair lines"]) map.named.get(name).visible = !isCrowded;
  map.named.get("stop dots").glyph.size = isCrowded ? 5 : 8;
}

function badges(stops, rows, first, gap, room) {
  const size = (row) => (row === first ? 30 : Math.max(19, 7 + 6 * stops.number[row].length));
  const isServed = (row) => stops.mark[row] === "\u2713";
  const rank = (row) => (row === first ? 2 : isServed(row) ? -1 : Number(stops.is_late[row]));
  const shown = rows
    .sort((a, b) => rank(b) - rank(a))
    .filter((row) => room.take(stops.x[row], stops.y[row], size(row) / 2 + gap) || row === first);
  const { x, y, fill } = stops;
  const number = shown.map((row) => stops.mark[row] || stops.number[row]);
  const alert = getComputedStyle(document.body).getPropertyValue("--alert").trim();
  const ink = shown.map((row) => (stops.picks_up[row] ? stops.colour[row] : "white"));
  const rim = shown.map((row, index) => (stops.is_late[row] ? alert : ink[index]));
  return { ...pick({ x, y, fill }, shown), number, ink, rim, size: shown.map(size) };
}

function arrows(routes, route, room) {
  const found = { xs: [], ys: [], colour: [] };
  if (route === null) return found;
  const [xs, ys] = [routes.xs[route], routes.ys[route]];
  let sinceLast = 0;
  for (let i = 1; i < xs.length; i++) {
    const [east, north] = [xs[i] - xs[i - 1], ys[i] - ys[i - 1]];
    const pixels = Math.hypot(east, north) / room.scale;
    const [x, y] = [xs[i - 1] + 0.4 * east, ys[i - 1] + 0.4 * north];
    sinceLast += pixels;
    if (sinceLast < ARROW_SPACING || pixels < 12 || !room.take(x, y, 11)) continue;
    sinceLast = 0;
    found.xs.push(ARROW.map(([ahead, left]) => x + (ahead * east - left * north) / pixels));
    found.ys.push(ARROW.map(([ahead, left]) => y + (ahead * north + left * east) / pixels));
    found.colour.push(routes.colour[route]);
  }
  return found;
}

function streetNames(stretches, names, room) {
  const { x, y, angle, length, street } = stretches;
  const halfWidth = (row) => (names[street[row]].length * LETTER_WIDTH) / 2;
  const fitting = [...x.keys()]
    .filter((row) => room.shows(x[row], y[row]) && length[row] / room.scale > 2.4 * halfWidth(row))
    .sort((a, b) => length[b] - length[a]);
  const shown = new Map();
  for (const row of fitting) {
    if (shown.size === MOST_STREET_NAMES) break;
    if (shown.has(names[street[row]])) continue;
    const [east, north] = [Math.cos(angle[row]), Math.sin(angle[row])].map((v) => v * room.scale);
    const beside = { x: x[row] - 11 * north, y: y[row] + 11 * east, angle: angle[row] };
    const spots = [];
    for (let along = -halfWidth(row); along <= halfWidth(row); along += 15) {
      spots.push([beside.x + along * east, beside.y + along * north]);
    }
    if (!spots.every((spot) => room.shows(...spot) && room.isFree(...spot, 7))) continue;
    for (const spot of spots) room.take(...spot, 7);
    shown.set(names[street[row]], beside);
  }
  const column = (name) => [...shown.values()].map((label) => label[name]);
  return { x: column("x"), y: column("y"), angle: column("angle"), text: [...shown.keys()] };
}
