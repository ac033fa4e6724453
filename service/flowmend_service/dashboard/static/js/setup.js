// What the service offers the page: `tiles`, `file_options` and `export_formats`.

export const setup = await (await fetch(new URL("../setup.json", import.meta.url))).json();
