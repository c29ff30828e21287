import { readdirSync } from 'node:fs';
import { fixturePath, fixtureText } from './support';

// Written from each tool's print statements, since eBPF needs privileges that tests lack.

export const BCC_MEMLEAK = `Attaching to pid 411, Ctrl+C to quit.
[23:59:58] Top 10 stacks with outstanding allocations:
\taddr = 7f3e680ab480 size = 4096
\t4096 bytes in 1 allocations from stack
\t\t0x0000555e31a00879\tstd::vector<int, std::allocator<int> >::reserve(unsigned long)+0x1f [api]
\t\t0x00007f3e6f7316db\t[unknown] [libc.so.6]
\t600 bytes in 3 allocations from stack
\t\topen_codec+0x2c [libcodec.so.1]
\t\t[unknown]
[00:00:03] Top 10 stacks with outstanding allocations:
\t1200 bytes in 6 allocations from stack
\t\topen_codec+0x2c [libcodec.so.1]
\t\t[unknown]
[00:00:08] Top 10 stacks with outstanding allocations:
`;

export const LIBBPF_MEMLEAK = `using default object: libc.so.6
Tracing outstanding memory allocs...  Hit Ctrl-C to end
[9:5:1] Top 1 stacks with outstanding allocations:
2048 bytes in 2 allocations from stack
\t0 [<00005a7ea0a34212>] new_session+0x1f /src/session.c:31
\t1 [<00005a7ea0a3428e>] main+0x6e [api]
\t2 [<00007b4ea482a1ca>] <null sym>
[9:5:11] Top 1 stacks with outstanding allocations:
3072 bytes in 3 allocations from stack
\t0 [<00005a7ea0a34212>] new_session+0x1f /src/session.c:31
`;

const RULE = '*--------*-----------------------------*';
const cgoleakTable = (size: string) => `${RULE}
|  SIZE  |         STACK TRACE         |
${RULE}
| ${size.padEnd(6)} | xmalloc open_codec          |
|        | _cgo_5f1c_Cfunc_open_codec  |
|        | runtime.asmcgocall          |
${RULE}
| 96 B   | operator new(unsigned long) |
|        | parse                       |
${RULE}
| 0 B    |                             |
${RULE}
`;
export const CGOLEAK = cgoleakTable('1.5 MB') + cgoleakTable('12 MB');

export const PROMETHEUS = `# HELP go_gc_duration_seconds A summary of pauses.
# TYPE go_gc_duration_seconds summary
go_gc_duration_seconds{quantile="0"} 1e-05
go_gc_duration_seconds{quantile="0.5"} 4.5e-05
go_gc_duration_seconds{quantile="1"} 0.002
go_gc_duration_seconds_sum 0.25
go_gc_duration_seconds_count 310
go_gc_gomemlimit_bytes 9.223372036854776e+18
# HELP go_goroutines 7 is not a sample.
go_goroutines 151
go_info{version="go1.24.2"} 1
go_memstats_alloc_bytes 1.2e+06
go_memstats_heap_alloc_bytes 1.25e+06
http_requests_total{path="/a b",note="x\\ny"} 9
process_resident_memory_bytes 5.24288e+07
process_start_time_seconds 1.77244200012e+09
`;

// Written from the kernel's and the tools' print statements, since a test cannot make a cgroup.

export const CGROUP_V2 = `anon 734003200
file 1073741824
kernel 31457280
kernel_stack 1048576
pagetables 4194304
sock 209715200
shmem 10485760
file_mapped 20971520
anon_thp 419430400
inactive_anon 744488960
inactive_file 838860800
slab 26214400
pgfault 99
`;

export const CGROUP_V1 = `cache 4096
rss 8192
rss_huge 0
shmem 0
mapped_file 0
swap 0
inactive_file 4096
hierarchical_memory_limit 2147483648
total_cache 300000000
total_rss 900000000
total_rss_huge 0
total_shmem 0
total_mapped_file 5000000
total_swap 1000000
total_inactive_file 200000000
`;

export const OOM_V2 = `[ 9021.310004] api invoked oom-killer: gfp_mask=0xcc0(GFP_KERNEL), order=0, oom_score_adj=992
[ 9021.310011] CPU: 1 PID: 5120 Comm: api Not tainted 6.1.0-18-amd64 #1
[ 9021.310090] memory: usage 2001000kB, limit 2002000kB, failcnt 77
[ 9021.310092] swap: usage 0kB, limit 0kB, failcnt 0
[ 9021.310093] Memory cgroup stats for /kubepods.slice/pod1.slice:
[ 9021.310120] ${CGROUP_V2.trimEnd().replaceAll('\n', '\n               ')}
[ 9021.310123] Tasks state (memory values in pages):
[ 9021.310124] [  pid  ]   uid  tgid total_vm      rss pgtables_bytes swapents oom_score_adj name
[ 9021.310126] [   5101]  1000  5101   512000   180000  1600000        0           992 api
[ 9021.310150] Memory cgroup out of memory: Killed process 5101 (api) total-vm:2048000kB, anon-rss:700000kB, file-rss:20000kB, shmem-rss:100kB, UID:1000 pgtables:1560kB oom_score_adj:992
[ 9021.310300] Tasks in /kubepods.slice/pod1.slice are going to be killed due to memory.oom.group set
[ 9021.310310] Memory cgroup out of memory: Killed process 5090 (sh) total-vm:2400kB, anon-rss:80kB, file-rss:900kB, shmem-rss:0kB, UID:1000 pgtables:44kB oom_score_adj:992
[ 9021.412000] oom_reaper: reaped process 5101 (api), now anon-rss:0kB, file-rss:0kB, shmem-rss:0kB
`;

export const KUBECTL_TOP = `POD                 NAME      CPU(cores)   MEMORY(bytes)
api-7d9f8b6c5-x2x4k   api       120m         812Mi
api-7d9f8b6c5-x2x4k   envoy     3m           41Mi
`;

export const DOCKER_STATS = `CONTAINER ID   NAME    CPU %     MEM USAGE / LIMIT   MEM %     NET I/O           BLOCK I/O   PIDS
3f1c9a7be210   api-1   2.15%     1.25GiB / 2GiB      62.50%    1.2MB / 3.4MB     0B / 0B     14
`;

export const GRAFANA_CSV = `"Time","go_goroutines{instance=""a:80"",job=""api""}","process_resident_memory_bytes{instance=""a:80"",job=""api""}"
2026-03-02 09:00:00,80,210 MiB
2026-03-02 09:05:00,125,
2026-03-02 09:10:00,1.17 K,1.50 GiB
`;

/** Every form that people paste, by its name in `pasted/` or here. */
export const PASTED: Record<string, string> = {
  ...Object.fromEntries(
    readdirSync(fixturePath('pasted'))
      .filter((name) => !/\.gz$|truth/.test(name))
      .map((name) => [name, fixtureText(`pasted/${name}`)]),
  ),
  ...{ CGROUP_V1, CGROUP_V2, OOM_V2, KUBECTL_TOP, DOCKER_STATS, GRAFANA_CSV },
  FOLDED:
    'inuse_space/bytes\nruntime.main;main.main;main.(*Cache).Put 4096\nruntime.main;main.load 512\n',
};
