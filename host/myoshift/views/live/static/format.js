// Text for the page. All of it goes through textContent, so a name or a note is never markup.

export function clock(seconds) {
  const whole = Math.floor(seconds);
  const two = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

export function fixed(value, digits) {
  if (value == null) return "–";
  const text = value.toFixed(digits);
  return Number(text) === 0 ? text.replace("-", "") : text.replace("-", "−");
}

export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

// Unchanged text is left alone, or a screen reader would announce it again.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setStatus(element, level, words) {
  element.dataset.level = level;
  setText(element, words);
}
