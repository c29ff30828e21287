// Tells the browser's code the type of each route. Nothing loads this file: only the compiler reads it.

/* eslint-disable @typescript-eslint/consistent-type-imports -- one line a route, not two */
import '@/components/ui/api-types';

declare module '@/components/ui/api-types' {
  interface ApiRoutes {
    alerts: typeof import('./v1/alerts/route');
    'alerts/*': typeof import('./v1/alerts/[id]/route');
    'alerts/deliveries': typeof import('./v1/alerts/deliveries/route');
    'alerts/deliveries/*/retry': typeof import('./v1/alerts/deliveries/[id]/retry/route');
    'alerts/silences': typeof import('./v1/alerts/silences/route');
    'alerts/silences/*': typeof import('./v1/alerts/silences/[id]/route');
    archive: typeof import('./v1/archive/route');
    channels: typeof import('./v1/channels/route');
    'channels/*': typeof import('./v1/channels/[id]/route');
    'channels/*/test': typeof import('./v1/channels/[id]/test/route');
    diff: typeof import('./v1/diff/route');
    discoveries: typeof import('./v1/discoveries/route');
    'discoveries/*': typeof import('./v1/discoveries/[id]/route');
    example: typeof import('./v1/example/route');
    investigations: typeof import('./v1/investigations/route');
    'investigations/*': typeof import('./v1/investigations/[id]/route');
    'investigations/*/export': typeof import('./v1/investigations/[id]/export/route');
    'investigations/*/share-links': typeof import('./v1/investigations/[id]/share-links/route');
    'investigations/*/share-links/*': typeof import('./v1/investigations/[id]/share-links/[link]/route');
    'investigations/*/views': typeof import('./v1/investigations/[id]/views/route');
    'investigations/import': typeof import('./v1/investigations/import/route');
    profiles: typeof import('./v1/profiles/route');
    'profiles/preview': typeof import('./v1/profiles/preview/route');
    prometheus: typeof import('./v1/prometheus/route');
    'prometheus/preview': typeof import('./v1/prometheus/preview/route');
    services: typeof import('./v1/services/route');
    'services/*': typeof import('./v1/services/[name]/route');
    'services/*/captures': typeof import('./v1/services/[name]/captures/route');
    'services/*/findings': typeof import('./v1/services/[name]/findings/route');
    'services/*/findings/*': typeof import('./v1/services/[name]/findings/[key]/route');
    'services/*/fix': typeof import('./v1/services/[name]/fix/route');
    'services/*/oom-kills': typeof import('./v1/services/[name]/oom-kills/route');
    'services/*/prometheus': typeof import('./v1/services/[name]/prometheus/route');
    'services/*/rules': typeof import('./v1/services/[name]/rules/route');
    'services/*/rules/*': typeof import('./v1/services/[name]/rules/[id]/route');
    'services/*/sites': typeof import('./v1/services/[name]/sites/route');
    'services/*/snapshots': typeof import('./v1/services/[name]/snapshots/route');
    'services/*/snapshots/nearest': typeof import('./v1/services/[name]/snapshots/nearest/route');
    'services/*/source': typeof import('./v1/services/[name]/source/route');
    'services/*/symbols': typeof import('./v1/services/[name]/symbols/route');
    'services/*/timeline': typeof import('./v1/services/[name]/timeline/route');
    session: typeof import('./v1/session/route');
    'snapshots/*': typeof import('./v1/snapshots/[id]/route');
    'snapshots/*/raw': typeof import('./v1/snapshots/[id]/raw/route');
    targets: typeof import('./v1/targets/route');
    'targets/*': typeof import('./v1/targets/[id]/route');
    'targets/*/captures': typeof import('./v1/targets/[id]/captures/route');
    'targets/*/diagnostic': typeof import('./v1/targets/[id]/diagnostic/route');
    'targets/*/trace': typeof import('./v1/targets/[id]/trace/route');
    'targets/probe': typeof import('./v1/targets/probe/route');
    tokens: typeof import('./v1/tokens/route');
    'tokens/*': typeof import('./v1/tokens/[id]/route');
    'views/about': typeof import('./v1/views/about/route');
    'views/export': typeof import('./v1/views/export/route');
    'views/flame': typeof import('./v1/views/flame/route');
    'views/function': typeof import('./v1/views/function/route');
    'views/function/history': typeof import('./v1/views/function/history/route');
    'views/goroutines': typeof import('./v1/views/goroutines/route');
    'views/goroutines/export': typeof import('./v1/views/goroutines/export/route');
    'views/goroutines/group': typeof import('./v1/views/goroutines/group/route');
    'views/goroutines/history': typeof import('./v1/views/goroutines/history/route');
    'views/goroutines/text': typeof import('./v1/views/goroutines/text/route');
    'views/goroutines/tree': typeof import('./v1/views/goroutines/tree/route');
    'views/holders': typeof import('./v1/views/holders/route');
    'views/holders/export': typeof import('./v1/views/holders/export/route');
    'views/holders/row': typeof import('./v1/views/holders/row/route');
    'views/listing': typeof import('./v1/views/listing/route');
    'views/top': typeof import('./v1/views/top/route');
    'views/trace': typeof import('./v1/views/trace/route');
    'views/trace/export': typeof import('./v1/views/trace/export/route');
  }
}
