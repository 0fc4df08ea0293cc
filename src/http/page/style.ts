export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --edge: #e2e5ea; --text: #1b2230; --soft: #626c7e; --blank: #f1f3f6;
  --green: #1f9d63; --blue: #2f6fed; --amber: #d98a06; --red: #d93a3a; --violet: #8a55e0; --olive: #94a51c;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f131a; --card: #171c26; --edge: #283040; --text: #e4e8f0; --soft: #97a1b4; --blank: #1d2330;
    --green: #38c585; --blue: #5d93ff; --amber: #f0a92e; --red: #f26363; --violet: #a980f2; --olive: #b5c63c;
  }
}
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.45 -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif }
main { max-width: 1320px; margin: auto; padding: 16px 24px 28px; font-variant-numeric: tabular-nums }
nav { display: flex; flex-wrap: wrap; gap: 4px 16px; align-items: baseline; color: var(--soft) }
h1 { margin: 0 auto 0 0; font-size: 14px }
a { color: var(--blue); text-decoration: none }
a:hover { text-decoration: underline }
code { font: 12.5px ui-monospace, "Liberation Mono", monospace }
small, .empty, header code { color: var(--soft); font-weight: 400 }
.empty { margin: 6px 0 0 }
section, .stack { display: grid; gap: 12px; grid-template-columns: minmax(0, 1fr) }
section { margin-top: 14px }
section + section { margin-top: 40px }
.stack { grid-template-rows: 1fr auto }
header { display: flex; flex-wrap: wrap; gap: 4px 12px; align-items: center; overflow-wrap: anywhere }
h2 { margin: 0; font-size: 24px }
h3 { display: flex; flex-wrap: wrap; gap: 2px 8px; align-items: baseline; margin: 0 0 6px; font-size: 14px }
.card { min-width: 0; padding: 12px 16px; background: var(--card); border: 1px solid var(--edge); border-radius: 10px }
.tiles { display: grid; gap: 12px; grid-template-columns: repeat(auto-fit, minmax(165px, 1fr)) }
.tiles h3 { margin: 0; color: var(--soft); font-size: 12.5px; font-weight: 500 }
.tiles b { display: block; font-size: 24px; font-weight: 600 }
.pair { display: grid; gap: 12px; grid-template-columns: repeat(auto-fit, minmax(min(460px, 100%), 1fr)) }

.sealed, .running { --hue: var(--green) }
.open, .holding, .starting, .first { --hue: var(--blue) }
.late, .needs, .problem { --hue: var(--amber) }
.failing, .failed, #away { --hue: var(--red) }
.replaying, .second { --hue: var(--violet) }
.resealed { --hue: var(--olive) }
.stopped { --hue: var(--soft) }
.pill, .problem, #away { background: color-mix(in srgb, var(--hue) 16%, var(--card)) }
.pill { padding: 2px 10px; border-radius: 99px; font-size: 12.5px; font-weight: 600; color: color-mix(in srgb, var(--hue) 70%, var(--text)) }
.problem, #away { margin: 0; padding: 9px 14px; border-left: 4px solid var(--hue); border-radius: 6px; white-space: pre-wrap; overflow-wrap: anywhere }
#away { position: sticky; top: 0; border-radius: 0; text-align: center }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; margin-left: auto; color: var(--soft); font-size: 12px; font-weight: 400 }
.key::before { content: ""; display: inline-block; width: 9px; height: 9px; margin-right: 6px; border-radius: 3px; background: var(--hue) }

.plot { display: grid; grid-template: 112px auto / auto minmax(0, 1fr); gap: 4px 8px; min-height: 132px; margin-top: 12px; color: var(--soft); font-size: 11px }
.plot svg { width: 100%; height: 100%; overflow: visible }
.x, .y { display: flex; justify-content: space-between }
.x { grid-column: 2 }
.y { flex-direction: column; margin: -8px 0; text-align: right }
path { fill: none; vector-effect: non-scaling-stroke; stroke-linejoin: round }
.rule { stroke: var(--edge) }
.line { stroke: var(--hue); stroke-width: 2 }
.area { fill: var(--hue); opacity: .11 }

.scroll { overflow-x: auto }
table { width: 100% }
th { color: var(--soft); font-size: 12px; font-weight: 500 }
.grid { min-width: 900px; margin-bottom: 8px; table-layout: fixed; border-spacing: 3px }
.grid th:first-child { width: 76px; text-align: left }
.grid td { height: 28px; padding: 0; border-radius: 5px; background: var(--blank); font-size: 11px; text-align: center }
.grid td[class] { background: var(--hue); color: var(--card); font-weight: 600; cursor: help }
.grid td.sealed, .grid td.resealed { background: color-mix(in srgb, var(--hue) 28%, var(--card)); color: var(--text); font-weight: 400 }
.grid td.resealed { box-shadow: inset 0 0 0 2px var(--hue) }
.list { border-collapse: collapse }
.list th, .list td { padding: 5px 20px 5px 0; text-align: left; vertical-align: baseline; white-space: nowrap }
.list th:last-child, .list td:last-child { padding-right: 0 }
.list tr + tr { border-top: 1px solid var(--edge) }
.list .n { text-align: right }
.list .wide { width: 100%; min-width: 200px; white-space: pre-wrap; overflow-wrap: anywhere }
.list .inner { padding-left: 14px }
`;
