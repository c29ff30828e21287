export type GaugeSample = [labels: Record<string, string>, value: number];

/** A gauge's samples. Its name gets the prefix `leakscope_`. */
export interface Family {
  name: string;
  help: string;
  samples: GaugeSample[];
}

export function family(name: string, help: string, samples: GaugeSample[]): Family {
  return { name, help, samples };
}
