import { readFileSync } from 'node:fs';
import { UserError } from '@/lib/util/errors';

const SYS_PTRACE = 19n;

export function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

export function statusOf(pid: number | 'self', field: string): string {
  return (
    new RegExp(`^${field}:\\s*(\\S+)`, 'm').exec(readOrEmpty(`/proc/${pid}/status`))?.[1] ?? ''
  );
}

/** Says why the kernel refused, and what to run in its place. */
export function refusal(pid: number): UserError {
  const tracer = Number(statusOf(pid, 'TracerPid'));
  if (tracer > 0) {
    const problem = `Process ${pid} is being traced by process ${tracer}, such as a debugger.`;
    return new UserError('conflict', `${problem} Detach that process and try again.`);
  }
  const scope = Number(readOrEmpty('/proc/sys/kernel/yama/ptrace_scope'));
  if (scope === 3) {
    const problem =
      'ptrace is disabled on this machine until it reboots: kernel.yama.ptrace_scope is 3.';
    return new UserError('forbidden', `${problem} Use a core or a heap dump.`);
  }
  const capable = (BigInt(`0x${statusOf('self', 'CapEff') || 0}`) >> SYS_PTRACE) & 1n;
  const owner = statusOf(pid, 'Uid');
  let cause = 'You lack the SYS_PTRACE capability.';
  if (capable)
    cause =
      'You have SYS_PTRACE, so seccomp, AppArmor, SELinux or a file permission is denying access.';
  else if (owner !== statusOf('self', 'Uid'))
    cause = `The process belongs to user ${owner}, and you lack the SYS_PTRACE capability.`;
  else if (scope > 0)
    cause = `kernel.yama.ptrace_scope is ${scope}, and you lack the SYS_PTRACE capability.`;
  const command = 'leakscope holders --pid 1';
  // The image runs as an ordinary user, to whom added capabilities do not apply.
  const asRoot = `--custom=<(echo '{"securityContext":{"runAsUser":0,"runAsNonRoot":false}}')`;
  return new UserError(
    'forbidden',
    [
      `No permission to read process ${pid}. ${cause}`,
      `  In a shell:    sudo leakscope holders --pid ${pid}`,
      `  In Docker:     docker run --rm --pid=container:NAME --cap-add=SYS_PTRACE --user=0 ${command}`,
      `  In Kubernetes: kubectl debug -it POD --target=CONTAINER --image=LEAKSCOPE_IMAGE --profile=general ${asRoot} -- ${command}`,
    ].join('\n'),
  );
}
