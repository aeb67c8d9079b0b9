// Builds the panel's DOM. Text goes in as text nodes, so nothing can become markup, and a page that
// requires Trusted Types has nothing to refuse.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children);
  return created;
}

/**
 * A double click counts as one, unless the button `repeats`. The first click may have changed what the
 * button acts on, as when Drop is followed at once by a new connection.
 */
export function button(
  label: string,
  onClick: () => void,
  { repeats = false } = {},
): HTMLButtonElement {
  const created = element('button', { type: 'button' }, label);
  created.addEventListener('click', ({ detail: clickCount }) => {
    if (isEnabled(created) && (repeats || clickCount <= 1)) onClick();
  });
  return created;
}

/** Leaves equal text alone, so that a screen reader does not repeat it and the user's selection stays. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Unlike the attribute `disabled`, this leaves the keyboard's focus on the button. */
export function setEnabled(control: HTMLButtonElement, enabled: boolean): void {
  control.setAttribute('aria-disabled', String(!enabled));
}

export function isEnabled(control: HTMLButtonElement): boolean {
  return control.getAttribute('aria-disabled') !== 'true';
}
