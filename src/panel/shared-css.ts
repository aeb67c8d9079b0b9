/**
 * The CSS that the panel and the diagram share. `root` is the selector that gets the colours, for light
 * and for dark. An entry's direction and tone are class names, which set the colour `--tone`.
 */
export function sharedCss(root: string): string {
  return `
${root} {
  color-scheme: light dark;
  --paper: #fff; --shade: #f3f5f8; --line: #d5dae1; --chosen: #e3ecfd;
  --ink: #1b2230; --faint: #596273; --up: #0a6b3d; --down: #1d55c4; --fault: #b3261e;
}
@media (prefers-color-scheme: dark) {
  ${root} {
    --paper: #171a21; --shade: #20242d; --line: #394050; --chosen: #25344f;
    --ink: #e6e9ef; --faint: #a0a9b8; --up: #63d49b; --down: #8db4ff; --fault: #ff9187;
  }
}
.up { --tone: var(--up); }
.down { --tone: var(--down); }
.none, .state { --tone: var(--faint); }
.fault { --tone: var(--fault); }
.for-screen-reader { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
pre { margin: 4px 0; white-space: pre-wrap; overflow-wrap: anywhere; font: inherit; }
summary { cursor: pointer; }`;
}
