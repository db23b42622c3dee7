// Evaluates to a list of what is clipped, overlapping or broken on a report.
(async () => {
  const faults = [];
  if (document.documentElement.scrollWidth > innerWidth) faults.push('the page is wider than the window');
  if (document.scripts.length !== 1) faults.push('a name became a script');

  for (const svg of document.querySelectorAll('svg[role=img]')) {
    if (!svg.checkVisibility()) continue;
    const frame = svg.getBoundingClientRect();
    const fault = text => faults.push(`${svg.getAttribute('aria-label')}: ${text}`);
    const labels = [...svg.querySelectorAll('text')].map(text => [text.textContent, text.getBoundingClientRect()])
        .filter(([, box]) => box.width > 0);
    if (frame.width < 0.9 * svg.viewBox.baseVal.width) fault('shrunk');
    if (!svg.querySelector('title')) fault('no values on hover');
    labels.forEach(([text, a], i) => {
      if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1) {
        fault(`'${text}' is clipped`);
      }
      for (const [other, b] of labels.slice(0, i)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 1 && down > 2) fault(`'${text}' overlaps '${other}'`);
      }
    });
  }

  let saved;
  URL.createObjectURL = blob => (saved = blob, '');
  HTMLAnchorElement.prototype.click = () => {};
  for (const figure of document.querySelectorAll('figure')) {
    figure.querySelector('figcaption button').click();
    const file = new DOMParser().parseFromString(await saved.text(), 'image/svg+xml');
    if (file.querySelector('parsererror') || !file.querySelector('text')) faults.push(`${figure.dataset.file} is not SVG`);
  }
  return faults;
})()
