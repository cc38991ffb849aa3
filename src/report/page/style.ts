export const STYLE = `
body { margin: 0 auto; padding: 1rem; max-width: 76rem; font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; overflow-wrap: anywhere; }
h1 { margin: 0.5rem 0; font-size: 1.7rem; }
h2 { margin: 2rem 0 0.5rem; font-size: 1.25rem; border-bottom: 1px solid #ddd; break-after: avoid; }
.conclusion p { max-width: 52rem; }
.conclusion p:first-child { font-size: 1.15rem; }
.note { margin: 0.2rem 0; font-size: 0.85rem; color: #555; }
.figures { display: grid; gap: 1.5rem; grid-template-columns: repeat(auto-fill, minmax(min(100%, 30rem), 1fr)); margin: 1rem 0; }
figure { margin: 0; min-width: 0; max-width: 40rem; break-inside: avoid; }
figcaption { font-weight: 600; }
.canvas { position: relative; height: 25rem; }
svg text { font-size: 15px; paint-order: stroke; stroke: #fff; stroke-width: 3px; }
.table { overflow: auto; max-height: 36rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 0.9rem; }
th, td { padding: 0.2rem 0.6rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #e4e4e4; }
th { position: sticky; top: 0; background: #f3f3f3; }
.text { text-align: left; }
.strategies { display: flex; flex-wrap: wrap; gap: 0.2rem 1rem; margin: 1rem 0; border: 1px solid #ddd; }
select { max-width: 100%; font: inherit; }
pre { padding: 0.8rem; background: #f6f6f6; font-size: 0.8rem; white-space: pre-wrap; }
@media print {
  body { font-size: 11pt; }
  .strategies { display: none; }
  .table { overflow: visible; max-height: none; }
  th, td { padding: 0.1rem 0.3rem; font-size: 8pt; }
  th { position: static; white-space: normal; overflow-wrap: normal; }
  .canvas { height: auto; }
  canvas { max-width: 100%; height: auto !important; }
}
`;
