// The visitor's choice of dark and of large type, which their browser remembers.
import { page, Theme, useTheme } from "../draw/theme.js";

const YEAR = 365 * 24 * 3600;

export function restoreTheme() {
  const kept = document.cookie.match(/lcviz-look=([\w-]*)/)?.[1].split("-") ?? [];
  useTheme(
    new Theme(
      kept.includes("dark") || new URLSearchParams(location.search).get("theme") === "dark",
      kept.includes("large"),
    ),
  );
}

/** @param {{ dark?: boolean, large?: boolean }} changes */
export function changeTheme({ dark = page.theme.dark, large = page.theme.large }) {
  document.cookie = `lcviz-look=${[dark && "dark", large && "large"].filter(Boolean).join("-")}; path=/; max-age=${YEAR}; samesite=lax`;
  useTheme(new Theme(dark, large));
}
