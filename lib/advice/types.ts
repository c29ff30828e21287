export interface Advice {
  title: string;
  /** Why it leaks. Plain text. */
  explanation: string;
  /** What to change. Plain text. */
  fix: string;
  /** Go source. A general pattern has no example: its finding lists candidates that do. */
  wrong?: string;
  right?: string;
}
