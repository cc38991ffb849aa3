/** Runs in the page, after Chart.js and `chartConfig`. The page embeds this file, so it may import only types. */
/// <reference lib="dom" />
import type { Chart as ChartClass } from "chart.js";
import type { ChartSpec, chartConfig as configure } from "../charts/config.js";

declare const Chart: typeof ChartClass;
declare const chartConfig: typeof configure;

const drawn = new Map<ChartClass, ChartSpec>();
const hidden = new Set<string>();

function applyHiding(): void {
  for (const [chart, { series }] of drawn) {
    for (const [at, { strategy }] of series.entries())
      if (strategy !== undefined) chart.setDatasetVisibility(at, !hidden.has(strategy));
    chart.update();
  }
}

/** Draws the charts under `root`, and makes each chooser there show one of the templates beside it. */
function activate(root: ParentNode): void {
  const choosers = Array.from(root.querySelectorAll<HTMLElement>(".chooser"));
  for (const canvas of Array.from(root.querySelectorAll("canvas"))) {
    const spec: ChartSpec = JSON.parse(canvas.dataset.chart ?? "");
    drawn.set(new Chart(canvas, chartConfig(spec, "page")), spec);
  }
  for (const chooser of choosers) {
    const select = chooser.querySelector("select") as HTMLSelectElement;
    const stage = chooser.querySelector(".stage") as HTMLElement;
    const templates = chooser.querySelectorAll<HTMLTemplateElement>(":scope > template");
    const show = (): void => {
      for (const chart of drawn.keys()) {
        if (!stage.contains(chart.canvas)) continue;
        drawn.delete(chart);
        chart.destroy();
      }
      stage.replaceChildren(templates[select.selectedIndex].content.cloneNode(true));
      activate(stage);
      if (hidden.size > 0) applyHiding();
    };
    select.addEventListener("change", show);
    show();
  }
}

for (const box of Array.from(document.querySelectorAll<HTMLInputElement>(".strategies input"))) {
  box.addEventListener("change", () => {
    if (box.checked) hidden.delete(box.value);
    else hidden.add(box.value);
    applyHiding();
  });
}
activate(document);
