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
  line.append(element("i", stops.mark[row] || stops.number[row] || stops.letter[row]));
  line.append(element("b", stops.title[row]), element("time", stops.clock[row]), element("small", remarks));
  return line;
}

class Page {
  route = null;
  stop = null;
  hidden = new Set(); // routes
  isShown = (route) => (this.route === null ? !this.hidden.has(route) : route === this.route);

  constructor(map, timeline) {
    this.ownColumns = new Map(JSON.parse(byId("own-columns").textContent));
    this.map = map;
    this.timeline = timeline;
    this.opening = map.box;
  }

  choose(route) {
    [this.route, this.stop] = [route, null];
    const { map, timeline } = this;
    this.filter();
    const unserved = map.whole.get("unserved");
    map.show("unserved", route === null ? unserved : pick(unserved, []));
    if (timeline) {
      const last = timeline.whole.get("shifts").route.length - 1;
      timeline.model.y_range.setv({ start: (route ?? last) + 0.5, end: (route ?? 0) - 0.5 });
      for (const name of byId("names").children) {
        name.hidden = route !== null && Number(name.dataset.route) !== route;
      }
    }
    byId("card").hidden = true;
    byId("overview").hidden = route !== null;
    byId("one-route").hidden = route === null;
    if (route !== null) this.listStops();
    this.fit();
  }

  filter() {
    const { map, timeline, isShown } = this;
    for (const name of ["routes", "stops", "pairs", "breaks", "cautions", "vans"]) {
      map.showRoutes(name, isShown);
    }
    for (const name of timeline?.whole.keys() ?? []) timeline.showRoutes(name, isShown);
    for (const name of byId("names")?.children ?? []) {
      name.classList.toggle("is-hidden", !isShown(Number(name.dataset.route)));
    }
  }

  toggle(route, isShown) {
    if (isShown) this.hidden.delete(route);
    else this.hidden.add(route);
    this.filter();
    this.relabel();
  }

  showCard(order, details) {
    const [title, small, list] = byId("card").querySelectorAll("b, small, dl");
    [title.textContent, small.textContent] = [order, details];
    const columns = this.ownColumns.get(order) ?? [];
    list.replaceChildren(...columns.flatMap(([key, text]) => [element("dt", key), element("dd", text)]));
    byId("card").hidden = false;
  }

  listStops() {
    const summary = byId("routes").children[this.route].cloneNode(true);
    byId("chosen").style.cssText = summary.style.cssText;
    byId("chosen").replaceChildren(...summary.querySelector("button").children);
    const stops = this.map.whole.get("stops");
    const rows = rowsOfRoutes(stops, this.isShown);
    byId("stops").replaceChildren(...rows.map((row) => stopLine(stops, row, stops.remarks[row])));
    document.querySelector("aside").scrollTop = 0;
  }

  find(text) {
    const wanted = text.trim().toLowerCase();
    const has = (words) => words.toLowerCase().includes(wanted);
    const columnsFound = (order) => (this.ownColumns.get(order) ?? []).filter(([, text]) => has(text));
    const isFound = (order) => wanted && (has(order) || columnsFound(order).length);
    const matches = ({ title }) => [...title.keys()].filter((row) => isFound(title[row]));
    const stops = this.map.whole.get("stops");
    const served = matches(stops).filter((row) => stops.number[row]);
    const unserved = matches(this.map.whole.get("unserved"));
    const lines = [
      ...unserved.slice(0, MOST_FOUND).map((row) => byId("unserved").children[row].cloneNode(true)),
      ...served.slice(0, MOST_FOUND).map((row) => stopLine(stops, row, stops.details[row])),
    ];
    for (const line of lines) {
      const [column] = columnsFound(line.querySelector("b").textContent);
      if (column) line.querySelector("small").prepend(`${column.join(": ")}\n`);
    }
    const more = served.length + unserved.length - lines.length;
    if (more) lines.push(element("p", `and ${more.toLocaleString("en")} more`));
    if (wanted && !lines.length) lines.push(element("p", "No order has that in its name or columns."));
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
    const { x, y, title, details, letter } = this.map.whole.get(source);
    if (letter?.[row]) byId("card").hidden = true;
    else this.showCard(title[row], details[row]);
    if (Number.isNaN(x[row])) return;
    this.stop = source === "stops" ? row : null;
    this.map.centre(x[row], y[row], Math.min(this.map.metresPerPixel, STREET_LEVEL));
    this.relabel();
  }

  relabel() {
    relabel(this.map, this.route, this.isShown, this.stop);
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
    else if (id === "close") byId("card").hidden = true;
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
    byId("routes").addEventListener("change", ({ target }) => {
      this.toggle(Number(target.value), target.checked);
    });
    const gestures = new Gestures(byId("frame"), this.map, () => this.relabel());
    this.map.onTap("stops", ({ route, number, title, details }) => {
      if (gestures.hasDragged) return;
      if (route !== this.route) this.choose(route);
      if (number) this.showCard(title, details);
    });
    this.timeline?.onTap("shifts", ({ route }) => this.choose(route));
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
