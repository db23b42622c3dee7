// What a page adds for tables that sort, for handouts and for a shop's Gantt chart. See board_svg.cpp for its
// markup.
#pragma once

#include <string_view>

namespace tokenrace::core {

inline constexpr std::string_view kShopStyle = R"css(
body:has(.board) { max-width: 1120px; }
tr.flagged td { background: #fdf0e6; }
tr.flagged td:first-child { box-shadow: inset 4px 0 #D55E00; }
tr.lit td { background: #dcecf7; }
th button { color: inherit; font-weight: inherit; text-align: left; text-decoration: none; }
th button::after { content: "\a0\2195"; color: #888; }
th[aria-sort=ascending] button::after { content: "\a0\2191"; color: #222; }
th[aria-sort=descending] button::after { content: "\a0\2193"; color: #222; }
.board .scroll > svg { min-width: 1040px; user-select: none; }
.board .window { touch-action: pan-y; }
.board .orders text, .board .route { pointer-events: none; }
.board .orders rect { cursor: pointer; }
.board .orders.dimmed { opacity: .16; }
.board .route rect { stroke: #222; }
.board .route line { stroke: #222; stroke-width: 1.3; }
.board .route .due { stroke: #D55E00; stroke-width: 2; stroke-dasharray: 5 3; }
.board > .summary { min-height: 1.5em; margin: 0; font-size: .92em; }
.tools { display: flex; flex-wrap: wrap; gap: .4em; align-items: center; margin: .4em 0; font-size: .92em; }
.tools button, .tools select { padding: .15em .7em; font: inherit; color: #222; background: #f4f4f4; border: 1px solid #bbb;
                               border-radius: 3px; text-decoration: none; max-width: 16em; }
.tools :disabled { opacity: .45; cursor: default; }
.tools input { flex: 1; min-width: 8em; }
.handouts details { font-size: 1em; color: #222; border-bottom: 1px solid #e4e4e4; }
.handouts .caption { margin: 0; font-size: .88em; color: #555; }
@media print {
  * { print-color-adjust: exact; }
  .tools, .board > .summary { display: none; }
  th button { display: inline; }
  th button::after { content: none; }
  .board .scroll > svg { min-width: 0; }
  .scroll { overflow: visible; }
  table { font-size: .78em; }
  thead th { position: static; }
  tr { break-inside: avoid; }
  h3 { break-after: avoid; }
  .handouts { break-before: page; break-after: page; }
  .handouts details { display: block; border: 0; }
  .handouts details + details { break-before: page; }
  .handouts details::details-content { content-visibility: visible; }
  .handouts summary { font-size: 1.3em; font-weight: bold; list-style: none; }
  .handouts table { width: 100%; }
  .lists-only main > :not(h1, .handouts), .lists-only footer { display: none; }
  .lists-only .handouts { break-before: auto; break-after: auto; }
}
)css";

inline constexpr std::string_view kShopScript = R"js(
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

for (const table of document.querySelectorAll('table.sortable')) {
  const heads = [...table.tHead.rows[0].cells];
  const collator = new Intl.Collator('en', {numeric: true});
  heads.forEach((head, column) => {
    head.replaceChildren(make('button', {textContent: head.textContent}));
    head.onclick = () => {
      const sign = head.ariaSort === 'ascending' ? -1 : 1;
      for (const other of heads) other.ariaSort = null;
      head.ariaSort = sign > 0 ? 'ascending' : 'descending';
      const rows = [...table.tBodies[0].rows].map(row => [row.cells[column], row]);
      rows.sort(([a], [b]) => {
        const [x, y] = [a.dataset.key, b.dataset.key];
        return x && y ? sign * (x - y) : x || y ? (x ? -1 : 1) : sign * collator.compare(a.textContent, b.textContent);
      });
      table.tBodies[0].append(...rows.map(([, row]) => row));
    };
  });
}

for (const handouts of document.querySelectorAll('.handouts')) {
  const lists = [...handouts.querySelectorAll('details')];
  let wereOpen = [];
  addEventListener('beforeprint', () => {
    wereOpen = lists.filter(list => list.open);
    for (const list of lists) list.open = true;
  });
  addEventListener('afterprint', () => {
    for (const list of lists) list.open = wereOpen.includes(list);
    document.body.classList.remove('lists-only');
  });
  const onclick = () => {
    document.body.classList.add('lists-only');
    print();
  };
  handouts.querySelector('.caption').append(' ', make('button', {textContent: 'Print these lists', onclick}));
}

for (const board of document.querySelectorAll('.board')) {
  const [view, time, orders] = ['.window', '.time', '.orders'].map(name => board.querySelector(name));
  const groups = new Map([...orders.children].map(group => [group.dataset.order, group]));
  const levelled = [...time.querySelectorAll('[data-levels]')].map(it => [it, ...it.dataset.levels.split(' ').map(Number)]);
  const scope = board.parentElement;
  const route = time.appendChild(orders.cloneNode());
  route.setAttribute('class', 'route');
  const summary = make('p', {className: 'summary'});
  let level = 0, left = 0;  // `left` is the share of all the time that is left of the window
  let pinned = '', lit = '';

  const line = (x1, y1, x2, y2) => {
    const it = route.appendChild(document.createElementNS(time.namespaceURI, 'line'));
    for (const [name, value] of Object.entries({x1, y1, x2, y2})) it.setAttribute(name, value);
    return it;
  };
  const edge = (bar, widths) => bar.x.baseVal.valueInSpecifiedUnits + widths * bar.width.baseVal.valueInSpecifiedUnits;
  const middle = bar => bar.y.baseVal.value + bar.height.baseVal.value / 2;
  const light = order => {
    const group = groups.get(lit = order);
    route.replaceChildren();
    orders.classList.toggle('dimmed', !!group);
    summary.textContent = group ? group.dataset.summary : '';
    for (const row of scope.querySelectorAll('tr.lit')) row.classList.remove('lit');
    if (!group) return;
    for (const row of scope.querySelectorAll(`tr[data-order="${order}"]`)) row.classList.add('lit');
    const bars = [...group.querySelectorAll('rect')];
    bars.slice(1).forEach((bar, i) => {
      if (edge(bar, 0) >= edge(bars[i], 1) - 0.001) line(`${edge(bars[i], 1)}%`, middle(bars[i]), `${edge(bar, 0)}%`, middle(bar));
    });
    if (group.dataset.due) line(group.dataset.due, 20, group.dataset.due, view.height.baseVal.value - 20).classList.add('due');
    route.append(...group.cloneNode(true).children);
  };

  const pan = to => {
    left = Math.max(0, Math.min(to, 1 - 2 ** -level));
    time.setAttribute('x', `${-100 * left * 2 ** level}%`);
    slider.value = level ? left / (1 - 2 ** -level) : 0;
  };
  // The time under the share `at` of the window stays there.
  const zoom = (to, at = 0.5) => {
    const fixed = left + at * 2 ** -level;
    level = Math.max(0, Math.min(to, time.dataset.deepest));
    time.setAttribute('width', `${100 * 2 ** level}%`);
    for (const [it, first, last] of levelled) {
      const display = first <= level && level <= last ? 'inline' : 'none';
      if (it.getAttribute('display') !== display) it.setAttribute('display', display);
    }
    closer.disabled = level >= time.dataset.deepest;
    further.disabled = whole.disabled = slider.disabled = level === 0;
    pan(fixed - at * 2 ** -level);
    light(lit);
  };
  const pin = order => light(chooser.value = pinned = order);
  const follow = order => {
    pin(order);
    const bars = [...route.querySelectorAll('rect')];
    if (!bars.length) return;
    const [from, to] = [edge(bars[0], 0) / 100, Math.max(...bars.map(bar => edge(bar, 1))) / 100];
    zoom(Math.floor(-Math.log2(1.1 * (to - from))));
    pan((from + to - 2 ** -level) / 2);
  };

  const closer = make('button', {textContent: 'Zoom in', onclick: () => zoom(level + 1, left > 0 ? 0.5 : 0)});
  const further = make('button', {textContent: 'Zoom out', onclick: () => zoom(level - 1, left > 0 ? 0.5 : 0)});
  const whole = make('button', {textContent: 'All', onclick: () => zoom(0)});
  const slider = make('input', {type: 'range', max: 1, step: 'any', ariaLabel: 'Move through time',
                                oninput: () => pan(slider.value * (1 - 2 ** -level))});
  const chooser = make('select', {ariaLabel: 'Follow an order', onchange: () => follow(chooser.value)});
  chooser.append(new Option('Follow an order', ''), ...[...groups].map(([order, group]) => new Option(group.dataset.name, order)));
  const tools = make('div', {className: 'tools'});
  tools.append(closer, further, whole, slider, chooser);
  board.prepend(tools, summary);
  zoom(0);

  const picture = view.ownerSVGElement;
  const shareAt = event => (new DOMPoint(event.clientX, 0).matrixTransform(picture.getScreenCTM().inverse()).x -
                            view.x.baseVal.value) / view.width.baseVal.value;
  const orderAt = event => event.target.closest('[data-order]')?.dataset.order ?? '';
  let grip = null, hasMoved = false, turned = 0;
  picture.onpointerdown = event => [grip, hasMoved] = [{share: shareAt(event), left}, false];
  picture.onpointermove = event => {
    if (!event.buttons || !grip) return;
    hasMoved ||= Math.abs(shareAt(event) - grip.share) > 0.005;
    if (hasMoved) pan(grip.left - (shareAt(event) - grip.share) * 2 ** -level);
  };
  picture.onpointerover = event => event.buttons || light(pinned || orderAt(event));
  picture.onpointerleave = () => light(pinned);
  picture.onclick = event => hasMoved || pin(orderAt(event) === pinned ? '' : orderAt(event));
  picture.ondblclick = event => zoom(level + 1, shareAt(event));
  picture.addEventListener('wheel', event => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    if (Math.abs(turned += event.deltaY) < 40) return;
    zoom(level - Math.sign(turned), shareAt(event));
    turned = 0;
  }, {passive: false});
  for (const row of scope.querySelectorAll('tr[data-order]')) {
    row.style.cursor = 'pointer';
    row.onclick ??= () => {
      follow(row.dataset.order);
      board.scrollIntoView();
    };
  }
}
)js";

}  // namespace tokenrace::core
