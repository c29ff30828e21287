type QueryValue = string | number | boolean | null | undefined;

/** A list repeats its name. Null and undefined are left out. */
export type Query = Record<string, QueryValue | readonly QueryValue[]>;

export function withQuery(path: string, query: Query): string {
  const params = new URLSearchParams();
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) {
      if (value !== null && value !== undefined) params.append(name, String(value));
    }
  }
  return params.size > 0 ? `${path}?${params}` : path;
}

export function queryOf(params: URLSearchParams): Query {
  return Object.fromEntries([...params.keys()].map((name) => [name, params.getAll(name)]));
}
