// The visitor's choice of dark and of large type, which their browser remembers.
import { icon, make } from "../dom.js";
import { page, Theme, useTheme } from "../draw/theme.js";

const YEAR = 365 * 24 * 3600;

const ICONS = {
  more: "M10 4h4v4h-4zm0 6h4v4h-4zm0 6h4v4h-4z",
  moon: "M12 3a9 9 0 1 0 9 9 6.5 6.5 0 0 1-9-9z",
};

/** Read the cookie, after setting it if there is a `look`. A sandboxed frame has none. @param {string[]} [look] */
function cookie(look) {
  try {
    if (look) document.cookie = `lcviz-look=${look.join("-")}; path=/; max-age=${YEAR}; samesite=lax`;
    return document.cookie.match(/lcviz-look=([\w-]*)/)?.[1].split("-") ?? [];
  } catch {
    return [];
  }
}

export function restoreTheme() {
  const isDark = cookie().includes("dark") || new URLSearchParams(location.search).get("theme") === "dark";
  useTheme(new Theme(isDark, cookie().includes("large")));
}

/** @param {{ dark?: boolean, large?: boolean }} changes */
export function changeTheme({ dark = page.theme.dark, large = page.theme.large }) {
  cookie([dark ? "dark" : "", large ? "large" : ""].filter(Boolean));
  useTheme(new Theme(dark, large));
}

/** The end of the header, and the button that unfolds it on a narrow screen. @param {HTMLElement[]} others */
export function extrasMenu(...others) {
  const large = make("input", {
    type: "checkbox",
    checked: page.theme.large,
    onchange: () => changeTheme({ large: large.checked }),
  });
  const dark = make("button", {
    innerHTML: `${icon(ICONS.moon)}<span>Dark</span>`,
    ariaLabel: "Dark",
    ariaPressed: page.theme.dark,
  });
  dark.onclick = () => {
    changeTheme({ dark: !page.theme.dark });
    dark.ariaPressed = String(page.theme.dark);
  };
  const extras = make("div", { className: "extras" }, ...others, make("label", {}, large, "Large type"), dark);
  const more = make("button", {
    className: "more",
    ariaLabel: "More",
    ariaExpanded: false,
    innerHTML: icon(ICONS.more),
  });
  const unfold = (/** @type {boolean} */ isOpen) =>
    (more.ariaExpanded = String(extras.classList.toggle("open", isOpen)));
  more.onclick = () => unfold(more.ariaExpanded !== "true");
  addEventListener(
    "pointerdown",
    (event) => event.composedPath().some((each) => each === more || each === extras) || unfold(false),
    true,
  );
  addEventListener("keydown", (event) => event.key === "Escape" && unfold(false));
  return [more, extras];
}
