/** Lines of a Go file around a frame. */
export interface SourceExcerpt {
  file: string;
  lines: { number: number; text: string }[];
}
