// Ties the lists, the map and the timeline together. Users' text is only ever set as textContent.
const MARGIN = 58;
const SCALE_PIXELS = 130;
const MOST_FOUND = 8;
// A scale's short and long unit, each with its metres.
const METRIC = [["m", 1], ["km", 1000]];
const IMPERIAL = [["ft", 0.3048], ["mi", 1609.344]];
const STREET_LEVEL = 0.7; // metres a pixel

const byId = (id) => document.getElementById(id);

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function stopLine(stops, row, remarks) {
  const line = element("button", "");
  line.dataset.stop = row;
  line.classList.toggle("is-late", Boolean(stops.is_late[row]));
  line.classList.toggle("picks-up", Boolean(stops.picks_up[row]));
  line.dataset.letter = stops.letter[row];
  line.style.setProperty("--colour", stops.colour[row]);
  line.append(element("i", stops.number[row] || stops.letter[row]), element("b", stops.title[row]));
  line.append(element("time", stops.clock[row]), element("small", remarks));
  return withOwn(line, stops.own[row]);
}

// Adds an order's attributes to its line in a list.
function withOwn(line, own) {
  if (own) line.append(Object.assign(element("small", own), { className: "own" }));
  return line;
}

class Page {
  route = null;
  stop = null;

  constructor(map, timeline) {
    this.map = map;
    this.timeline = timeline;
    this.opening = map.box;
  }

  choose(route) {
    [this.route, this.stop] = [route, null];
    const { map, timeline } = this;
    for (const name of ["routes", "stops", "pairs", "breaks"]) map.showRoute(name, route);
    const unserved = map.whole.get("unserved");
    map.show("unserved", route === null ? unserved : pick(unserved, []));
    if (timeline) {
      for (const name of timeline.whole.keys()) timeline.showRoute(name, route);
      const last = timeline.whole.get("shifts").route.length - 1;
      timeline.model.y_range.setv({ start: (route ?? last) + 0.5, end: (route ?? 0) - 0.5 });
      for (const name of byId("names").children) {
        name.hidden = route !== null && Number(name.dataset.route) !== route;
      }
    }
    byId("overview").hidden = route !== null;
    byId("one-route").hidden = route === null;
    if (route !== null) this.listStops();
    this.fit();
  }

  listStops() {
    const summary = byId("routes").children[this.route].cloneNode(true);
    byId("chosen").style.cssText = summary.style.cssText;
    byId("chosen").replaceChildren(...summary.children);
    const stops = this.map.whole.get("stops");
    const rows = rowsOfRoute(stops, this.route);
    byId("stops").replaceChildren(...rows.map((row) => stopLine(stops, row, stops.remarks[row])));
    document.querySelector("aside").scrollTop = 0;
  }

  find(text) {
    const wanted = text.trim().toLowerCase();
    const has = (words) => wanted && words.toLowerCase().includes(wanted);
    const matches = ({ title, own }) => {
      const rows = [...title.keys()];
      const byName = rows.filter((row) => has(title[row]));
      return [...byName, ...rows.filter((row) => !has(title[row]) && has(own[row]))];
    };
    const stops = this.map.whole.get("stops");
    const served = matches(stops).filter((row) => stops.number[row]);
    const left = this.map.whole.get("unserved");
    const unserved = matches(left);
    const leftLine = (row) => withOwn(byId("unserved").children[row].cloneNode(true), left.own[row]);
    const lines = [
      ...unserved.slice(0, MOST_FOUND).map(leftLine),
      ...served.slice(0, MOST_FOUND).map((row) => stopLine(stops, row, stops.details[row])),
    ];
    const more = served.length + unserved.length - lines.length;
    if (more) lines.push(element("p", `and ${more.toLocaleString("en")} more`));
    if (wanted && !lines.length) lines.push(element("p", "No order has that in its name or attributes."));
    byId("found").replaceChildren(...lines);
  }

  fit() {
    let box = this.opening;
    if (this.route !== null) {
      const { xs, ys } = this.map.whole.get("routes");
      const { x, y } = columnsOf(this.map.named.get("stops"));
      box = boxAround([...xs[this.route], ...x], [...ys[this.route], ...y]) ?? box;
    }
    this.map.fit(box, MARGIN);
    this.relabel();
  }

  showStop(row) {
    const route = this.map.whole.get("stops").route[row];
    if (route !== this.route) this.choose(route);
    this.goTo("stops", row);
  }

  goTo(source, row) {
    const { x, y } = this.map.whole.get(source);
    if (Number.isNaN(x[row])) return;
    this.stop = source === "stops" ? row : null;
    this.map.centre(x[row], y[row], Math.min(this.map.metresPerPixel, STREET_LEVEL));
    this.relabel();
  }

  relabel() {
    relabel(this.map, this.route, this.stop);
    const most = SCALE_PIXELS * this.map.metresPerPixel;
    const isImperial = ["miles", "yards", "feet"].includes(byId("scale").dataset.units);
    const [short, long] = isImperial ? IMPERIAL : METRIC;
    const [symbol, metres] = most < long[1] ? short : long;
    const decade = 10 ** Math.floor(Math.log10(most / metres));
    const length = decade * [5, 2, 1].find((step) => step * decade <= most / metres);
    byId("scale").style.width = `${(length * metres) / this.map.metresPerPixel}px`;
    byId("scale").textContent = `${length} ${symbol}`;
  }

  zoom(factor) {
    this.map.zoom(factor);
    this.relabel();
  }

  press({ id, dataset }) {
    if (dataset.route) this.choose(Number(dataset.route));
    else if (dataset.stop) this.showStop(Number(dataset.stop));
    else if (dataset.unserved) this.goTo("unserved", Number(dataset.unserved));
    else if (id === "back") this.choose(null);
    else if (id === "fit") this.fit();
    else if (id === "zoom-in") this.zoom(1 / 2);
    else if (id === "zoom-out") this.zoom(2);
  }

  listen() {
    document.addEventListener("click", ({ target }) => {
      if (target.closest("button")) this.press(target.closest("button"));
    });
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.choose(null));
    byId("find").addEventListener("input", ({ target }) => this.find(target.value));
    const gestures = new Gestures(byId("frame"), this.map, () => this.relabel());
    this.map.onTap("stops", (route) => {
      if (!gestures.hasDragged && route !== this.route) this.choose(route);
    });
    this.timeline?.onTap("shifts", (route) => this.choose(route));
    new ResizeObserver(() => this.zoom(1)).observe(byId("map"));
  }
}

async function start() {
  const plots = JSON.parse(byId("plots").textContent);
  const [map, timeline] = await Promise.all([
    MapPlot.embed(plots.map),
    ...[plots.rows, plots.axis].filter(Boolean).map((item) => Plot.embed(item)),
  ]);
  window.page = new Page(map, timeline);
  page.fit();
  page.listen();
  document.body.dataset.ready = "true";
}

start();
