// The style and the script of every report. The page reads the same without the script.
#pragma once

#include <string_view>

namespace tokenrace::core {

inline constexpr std::string_view kPageStyle = R"css(
:root { color-scheme: light; }
body { margin: 0 auto; padding: 16px 14px 48px; max-width: 880px; background: #fff; color: #222;
       font: 16px/1.5 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.6em; line-height: 1.25; margin: .6em 0 .5em; }
h2 { font-size: 1.3em; line-height: 1.25; margin: 2.2em 0 .5em; padding-top: .8em; border-top: 2px solid #222; }
h3 { font-size: 1.02em; margin: 1.9em 0 .4em; }
a { color: #0063a0; }
.answer { margin: 0 0 1em; padding: .7em 1em; font-size: 1.08em; background: #eef5fa; border-left: 4px solid #0072B2; }
nav li { margin: .5em 0; }
.scroll { overflow: auto; }
.long { max-height: 26em; border: 1px solid #ddd; }
table { border-collapse: collapse; margin-top: .4em; font-size: .92em; font-variant-numeric: tabular-nums;
        overflow-wrap: normal; }
th, td { padding: .3em .7em; text-align: left; vertical-align: top; border-bottom: 1px solid #e4e4e4; }
thead th { position: sticky; top: 0; vertical-align: bottom; background: #f4f4f4; border-bottom-color: #222; }
tbody th { font-weight: normal; color: #555; }
td.short { white-space: nowrap; }
td.prose { min-width: 14em; }
tbody tr:hover { background: #f8f8f8; }
pre { margin: .4em 0; padding: .6em .8em; overflow: auto; font-size: .85em; background: #f4f4f4; }
main > pre, section > pre { white-space: pre-wrap; }
details, figcaption, footer { margin-top: .3em; font-size: .88em; color: #555; }
details pre { color: #222; user-select: all; }
summary { cursor: pointer; }
figure { margin: 0; }
svg { display: block; max-width: 100%; height: auto; }
.fixed { max-height: 90vh; }
.fixed svg { max-height: 88vh; cursor: zoom-in; }
.enlarged .fixed svg { min-width: var(--width); max-height: none; cursor: zoom-out; }
.narrow { display: none; }
button { padding: 0; font: inherit; color: #0063a0; background: none; border: 0; text-decoration: underline; cursor: pointer; }
output { display: block; color: #222; }
footer { margin-top: 3em; }
@media screen and (max-width: 600px) {
  .wide { display: none; }
  .narrow { display: block; }
  th, td { padding: .3em .45em; }
}
@media print {
  details, button { display: none; }
  .long, .fixed { max-height: none; }
  figure { break-inside: avoid; }
}
)css";

inline constexpr std::string_view kPageScript = R"js(
for (const figure of document.querySelectorAll('figure')) {
  const save = document.createElement('button');
  const value = document.createElement('output');
  save.textContent = 'Save as SVG';
  save.onclick = () => {
    const text = new XMLSerializer().serializeToString(figure.querySelector('svg'));
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([text], {type: 'image/svg+xml'}));
    link.download = figure.dataset.file;
    link.click();
  };
  figure.querySelector('figcaption').append(' ', save, value);
  // A touch screen has no hover, so a tap shows the same text.
  figure.onclick = event => {
    if (event.target.closest('.fixed')) figure.classList.toggle('enlarged');
    const title = event.target.querySelector(':scope > title');
    value.textContent = title ? title.textContent.replaceAll('\n', '; ') : '';
  };
}
)js";

}  // namespace tokenrace::core
