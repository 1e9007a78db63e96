/**
 * The token has become a cookie, so it leaves the address. That takes a navigation of our own:
 * after a link from elsewhere, a reload would count as foreign, and be sent no strict cookie.
 */
if (new URLSearchParams(location.search).has("token")) {
  location.replace(`/${location.hash || "#first"}`);
} else {
  import("./main.js");
}

export {};
