// Choices that this browser remembers, if it is allowed to.

const unstored = new Map();

export function preference(name) {
  try {
    return localStorage.getItem(name);
  } catch {
    return unstored.get(name);
  }
}

export function prefer(name, value) {
  try {
    localStorage.setItem(name, value);
  } catch {
    unstored.set(name, value);
  }
}
