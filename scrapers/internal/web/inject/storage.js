// @ts-check
// Runs before a page's scripts, and gives its site the storage that it had in the last run.
(/** @type {{origin: string, local: object | null, session: object | null}[]} */ sites) => {
  const site = sites.find((one) => one.origin === location.origin);
  if (!site) return;
  /** @type {[Storage, object | null][]} */
  const stores = [[localStorage, site.local], [sessionStorage, site.session]];
  for (const [store, kept] of stores) {
    if (store.getItem("limobot-restored")) continue;
    for (const [key, value] of Object.entries({ ...kept, "limobot-restored": "1" })) store.setItem(key, value);
  }
}
