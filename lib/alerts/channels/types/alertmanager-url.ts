export function alertmanagerUrl(given: string, path: string): string {
  const endpoint = new URL(given);
  // Its page's address, its API's and the endpoint's own are all pasted.
  const base = endpoint.pathname.replace(/(\/api\/v[12](\/alerts)?)?\/*$/, '');
  endpoint.pathname = `${base}/api/v2/${path}`;
  return endpoint.href;
}
