import { z } from 'zod';

export const frameSchema = z
  .object({
    function: z.string(),
    file: z.string(),
    line: z.int(),
    origin: z
      .enum(['own', 'dependency', 'unknown'])
      .optional()
      .describe(
        "Whose code it is, where the path alone misleads. It is no part of a frame's identity",
      ),
  })
  .meta({
    id: 'Frame',
    description:
      'With no symbols, `function` is `module+0xoffset` (or `0xaddress`) and `file` is the module',
  });

export const codeOriginSchema = z
  .enum(['runtime', 'stdlib', 'dependency', 'own', 'unknown', 'native'])
  .describe(
    "`runtime` includes code that the compiler or cgo generated. `unknown` is the user's code or a dependency, where nothing in the profile says which",
  );
