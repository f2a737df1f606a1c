// Where the planner is: the shop, the view and what it is about. It is kept in the address, so that
// Back works and a tablet can keep a bookmark.

export const place = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

// The address of a view of the shop that is shown.
export const linkTo = (view, more = {}) => `#${new URLSearchParams({ shop: place().shop ?? "", view, ...more })}`;

export function go(view, more) {
  location.hash = linkTo(view, more);
}
