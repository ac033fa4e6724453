SELECT pg_catalog.set_config('search_path', '', false);
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.api_keys (
    digest text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL COLLATE pg_catalog."C",
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone
);
CREATE TABLE public.edges (
    network_id bigint NOT NULL,
    ordinal bigint NOT NULL,
    since integer NOT NULL,
    until integer NOT NULL,
    removed boolean NOT NULL,
    saturated boolean NOT NULL,
    id text NOT NULL COLLATE pg_catalog."C",
    tail text NOT NULL COLLATE pg_catalog."C",
    head text NOT NULL COLLATE pg_catalog."C",
    capacity bigint NOT NULL,
    reverse_capacity bigint NOT NULL,
    two_way boolean NOT NULL,
    failed boolean NOT NULL,
    mttf_hours double precision,
    mttr_hours double precision,
    geometry text,
    attributes text,
    flow bigint NOT NULL,
    cut smallint NOT NULL
);
CREATE TABLE public.jobs (
    id text NOT NULL COLLATE pg_catalog."C",
    network_id bigint NOT NULL,
    network text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL COLLATE pg_catalog."C",
    revision integer,
    base_revision integer,
    request text,
    result text,
    error text,
    totals text,
    attempts integer NOT NULL,
    chunk_count integer NOT NULL,
    chunks_done integer NOT NULL,
    sender text,
    request_id text,
    idempotency_key text COLLATE pg_catalog."C",
    fingerprint text COLLATE pg_catalog."C",
    created_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone
);
CREATE TABLE public.networks (
    id bigint NOT NULL,
    name text NOT NULL COLLATE pg_catalog."C",
    decimals smallint NOT NULL,
    accepted_revision integer NOT NULL,
    unit text,
    attributes text,
    warnings text NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.nodes (
    network_id bigint NOT NULL,
    ordinal bigint NOT NULL,
    since integer NOT NULL,
    until integer NOT NULL,
    removed boolean NOT NULL,
    saturated boolean NOT NULL,
    id text NOT NULL COLLATE pg_catalog."C",
    capacity bigint NOT NULL,
    through boolean NOT NULL,
    failed boolean NOT NULL,
    supply bigint NOT NULL,
    demand bigint NOT NULL,
    prime_ratio text,
    x double precision,
    y double precision,
    mttf_hours double precision,
    mttr_hours double precision,
    attributes text,
    flow bigint NOT NULL,
    supplied bigint NOT NULL,
    delivered bigint NOT NULL,
    cut smallint NOT NULL
);
CREATE TABLE public.states (
    network_id bigint NOT NULL,
    revision integer NOT NULL,
    oldest_revision integer NOT NULL,
    nodes_changed_in integer NOT NULL,
    edge_removed_in integer NOT NULL,
    totals text NOT NULL,
    histograms text NOT NULL,
    lease text COLLATE pg_catalog."C",
    lease_expires double precision NOT NULL
);
CREATE TABLE public.steps (
    job_id text NOT NULL COLLATE pg_catalog."C",
    number integer NOT NULL,
    network_id bigint NOT NULL,
    kind text NOT NULL COLLATE pg_catalog."C",
    revision integer NOT NULL,
    attempts integer NOT NULL,
    finished_at timestamp with time zone,
    result text,
    lease text COLLATE pg_catalog."C",
    lease_expires double precision NOT NULL
);
CREATE TABLE public.uploads (
    network_id bigint NOT NULL,
    kind text NOT NULL COLLATE pg_catalog."C",
    number integer NOT NULL,
    data bytea NOT NULL
);
INSERT INTO public.alembic_version VALUES ('0001');
INSERT INTO public.api_keys VALUES ('9600e0e150f7e136b025508d9401ad73f6e57b603671e33eef5d84309a722400', 'owner', 'admin', '2026-12-24 11:21:44.734744+00', NULL);
INSERT INTO public.api_keys VALUES ('e929a769f95425f80b179552bae2e36e59e73f38d8899476087db197e726fba5', 'control-room', 'operate', '2026-12-24 11:21:46.922028+00', NULL);
INSERT INTO public.api_keys VALUES ('97199c28b32a15739e5315341002edf4a0866d8ecc468b4b2aca7df2aeb74716', 'viewer', 'read', '2026-12-24 11:21:49.069978+00', NULL);
INSERT INTO public.api_keys VALUES ('a96a26e3a077fc2de79aa39f908484b4403befb6fb8d5103745810bdb7e6ac49', 'former', 'operate', '2026-12-24 11:21:51.170235+00', '2026-12-24 11:21:59.807065+00');
INSERT INTO public.edges VALUES (365929084937767638, 6, 0, 2147483647, false, false, 'farm-line', 'farm', 'hub', 1000000, 6000001, false, false, NULL, NULL, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (4586474288963965354, 3, 0, 2147483647, false, false, 'loop', '2', '2', 5, -1, false, false, NULL, NULL, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (3450818814380266184, 0, 0, 2147483647, false, true, 'P1', 'J1', 'J2', 11781, -1, true, false, NULL, NULL, '[[10.0,0.0],[15.0,1.0],[20.0,5.0]]', '{"type":"pipe","diameter":100,"length":400}', 11781, 1);
INSERT INTO public.edges VALUES (3450818814380266184, 1, 0, 2147483647, false, false, 'P2', 'T1', 'J2', 26507, -1, true, true, NULL, NULL, NULL, '{"type":"pipe","diameter":150,"length":250}', 0, 1);
INSERT INTO public.edges VALUES (365929084937767638, 0, 0, 1, false, false, 'trunk', 'well', 'hub', 52500000, -1, false, false, 800, NULL, '[[9.25,53.5],[9.4,53.3],[9.75,53.125]]', NULL, 45000000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 3, 0, 1, false, false, 'spur', 'hub', 'works', 4000000000000000001, -1, false, false, NULL, NULL, NULL, '{"capacity":"unknown","laid":1987}', 32000000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 7, 0, 1, false, false, 'port-Köln', 'port', 'Köln', 7000000, -1, false, true, NULL, 3, NULL, NULL, 0, 1);
INSERT INTO public.edges VALUES (365929084937767638, 2, 0, 1, false, true, 'city-main', 'Köln', 'hub', 38000000, -1, true, false, 1200.5, 12, NULL, NULL, -38000000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 0, 1, 2, false, false, 'trunk', 'well', 'hub', 52500000, -1, false, true, 800, NULL, '[[9.25,53.5],[9.4,53.3],[9.75,53.125]]', NULL, 0, 1);
INSERT INTO public.edges VALUES (365929084937767638, 3, 1, 2, false, false, 'spur', 'hub', 'works', 4000000000000000001, -1, false, false, NULL, NULL, NULL, '{"capacity":"unknown","laid":1987}', 25000000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 3, 2, 2147483647, false, false, 'spur', 'hub', 'works', 4000000000000000001, -1, false, false, NULL, NULL, NULL, '{"capacity":"unknown","laid":1987}', 33300000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 7, 1, 2, false, false, 'port-Köln', 'port', 'Köln', 7000000, -1, false, true, NULL, 3, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (365929084937767638, 7, 2, 2147483647, false, false, 'port-Köln', 'port', 'Köln', 7000000, -1, false, true, NULL, 3, NULL, NULL, 0, 1);
INSERT INTO public.edges VALUES (365929084937767638, 2, 1, 2, false, false, 'city-main', 'Köln', 'hub', 38000000, -1, true, false, 1200.5, 12, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (365929084937767638, 2, 2, 2147483647, false, false, 'city-main', 'Köln', 'hub', 38000000, -1, true, false, 1200.5, 12, NULL, NULL, -31200000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 4, 0, 3, true, false, 'tie', 'works', 'Köln', 9000000, -1, false, false, NULL, NULL, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (365929084937767638, 1, 0, 3, false, false, 'import', 'port', 'hub', 30000000, 4250000, false, false, NULL, NULL, NULL, '{"note":"=A1 <&> ''it\"s'' 100%\n"}', 25000000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 1, 3, 2147483647, false, true, 'import', 'port', 'hub', 30000000, 4250000, false, false, NULL, NULL, NULL, '{"note":"=A1 <&> ''it\"s'' 100%\n"}', 30000000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 0, 2, 3, false, false, 'trunk', 'well', 'hub', 52500000, -1, false, false, 800, NULL, '[[9.25,53.5],[9.4,53.3],[9.75,53.125]]', NULL, 39500000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 0, 3, 2147483647, false, false, 'trunk', 'well', 'hub', 52500000, -1, false, false, 800, NULL, '[[9.25,53.5],[9.4,53.3],[9.75,53.125]]', NULL, 34500000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 17179869191, 4, 2147483647, false, false, 'tie', 'port', 'booster', 12000000, -1, false, false, 70, NULL, '[[9.0,53.0],[9.9,53.2]]', NULL, 3000000, 0);
INSERT INTO public.edges VALUES (365929084937767638, 17179869192, 4, 2147483647, false, true, 'booster-farm', 'booster', 'farm', 3000000, -1, true, false, NULL, NULL, NULL, NULL, 3000000, 1);
INSERT INTO public.edges VALUES (365929084937767638, 5, 0, 5, true, false, 'bypass', 'port', 'old-station', 13000000, -1, false, false, NULL, NULL, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (4586474288963965354, 0, 0, 1, false, false, '10', '1', '2', 1800, -1, false, false, NULL, NULL, NULL, NULL, 1550, 0);
INSERT INTO public.edges VALUES (4586474288963965354, 1, 0, 1, false, true, '2-3', '2', '3', 900, -1, false, false, NULL, NULL, NULL, NULL, 900, 1);
INSERT INTO public.edges VALUES (4586474288963965354, 2, 0, 1, false, true, '2-3#2', '2', '3', 650, -1, false, false, NULL, NULL, NULL, NULL, 650, 1);
INSERT INTO public.edges VALUES (4586474288963965354, 0, 1, 3, false, false, '10', '1', '2', 1800, -1, false, false, NULL, NULL, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (4586474288963965354, 0, 3, 2147483647, false, true, '10', '1', '2', 1200, 300, false, false, NULL, NULL, NULL, NULL, 1200, 1);
INSERT INTO public.edges VALUES (4586474288963965354, 1, 1, 3, false, false, '2-3', '2', '3', 900, -1, false, false, NULL, NULL, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (4586474288963965354, 1, 3, 2147483647, false, true, '2-3', '2', '3', 900, -1, false, false, NULL, NULL, NULL, NULL, 900, 0);
INSERT INTO public.edges VALUES (4586474288963965354, 2, 1, 3, false, false, '2-3#2', '2', '3', 650, -1, false, false, NULL, NULL, NULL, NULL, 0, 0);
INSERT INTO public.edges VALUES (4586474288963965354, 2, 3, 2147483647, false, false, '2-3#2', '2', '3', 650, -1, false, false, NULL, NULL, NULL, NULL, 300, 0);
INSERT INTO public.edges VALUES (1877469267742360516, 0, 2, 2147483647, false, true, 'a', 'tank', 'mixer', 123456789987654321, -1, false, false, NULL, NULL, NULL, NULL, 123456789987654321, 1);
INSERT INTO public.edges VALUES (1877469267742360516, 1, 1, 3, false, false, 'b', 'tank', 'mixer', 1, -1, false, true, NULL, NULL, NULL, NULL, 0, 1);
INSERT INTO public.edges VALUES (1877469267742360516, 1, 3, 2147483647, false, true, 'b', 'tank', 'mixer', 1, -1, false, false, NULL, NULL, NULL, NULL, 1, 1);
INSERT INTO public.edges VALUES (3450818814380266184, 2, 0, 1, false, false, 'PU1', 'R1', 'J1', 4000000000000000001, -1, false, false, NULL, NULL, NULL, '{"type":"pump"}', 23781, 0);
INSERT INTO public.edges VALUES (3450818814380266184, 2, 1, 2147483647, false, false, 'PU1', 'R1', 'J1', 4000000000000000001, -1, false, false, NULL, NULL, NULL, '{"type":"pump"}', 26281, 0);
INSERT INTO public.jobs VALUES ('ecef6bd1cd0b4df0b5a59eb3dd5229ae', 365929084937767638, 'north-grid', 'what_if', 'succeeded', NULL, 5, '[{"type":"fail","edge":"city-main"},{"type":"repair","edge":"port-Köln"}]', '{"revision":5,"max_flow":56,"previous_max_flow":67.5,"changed_edges":5,"nodes_visited":56,"solve_seconds":0.0002357,"prime_flow":51.8,"unserved":38,"min_cut":{"capacity":56,"edges":["city-main","port-Köln"],"nodes":[],"sources":[],"sinks":["works","farm"]},"flows":[{"id":"city-main","flow":0},{"id":"port-Köln","flow":7},{"id":"spur","flow":41},{"id":"trunk","flow":16},{"id":"farm-line","flow":-5}],"lost_delivery":[{"id":"Köln","before":31.2,"after":7}]}', NULL, NULL, 0, 0, 0, 'viewer', '246a2ee2c87941b0a4982dd5a4140752', NULL, NULL, '2026-12-24 11:21:57.797497+00', '2026-12-24 11:21:57.806334+00', '2026-12-24 11:21:57.833111+00');
INSERT INTO public.jobs VALUES ('351c7cec23bb4a0b97254e0f355378f7', 365929084937767638, 'north-grid', 'solve', 'succeeded', 0, NULL, NULL, '{"max_flow":70,"previous_max_flow":0,"changed_edges":4,"nodes_visited":67,"solve_seconds":0.0005593}', NULL, '{"node_count":7,"edge_count":8,"max_flow":70,"prime_flow":60.375,"demand":86.3,"unserved":16.3}', 1, 0, 0, 'owner', '3966593db8334de68aeec57e25d49387', NULL, NULL, '2026-12-24 11:21:55.280793+00', '2026-12-24 11:21:55.285648+00', '2026-12-24 11:21:55.30644+00');
INSERT INTO public.jobs VALUES ('394c72c6929645ef8406cb0c0c721ccf', 1877469267742360516, 'dosing µ 100%', 'rebalance', 'succeeded', 2, NULL, '[{"type":"set_capacity","edge":"a","capacity":"123456789.987654321"}]', '{"max_flow":123456789.987654321,"previous_max_flow":987654321.123456789,"changed_edges":1,"nodes_visited":2,"solve_seconds":0.0001995}', NULL, '{"node_count":2,"edge_count":2,"max_flow":123456789.987654321,"prime_flow":15241578.872123152112635269,"demand":999999999.999999999,"unserved":876543210.012345678}', 1, 0, 0, 'control-room', '3e2e1004e5854b66ae72684e2f7df792', NULL, NULL, '2026-12-24 11:21:55.608061+00', '2026-12-24 11:21:55.610123+00', '2026-12-24 11:21:55.612289+00');
INSERT INTO public.jobs VALUES ('17ece29897e3482dadea54b3f87e29dc', 4586474288963965354, 'roads', 'solve', 'succeeded', 0, NULL, NULL, '{"max_flow":1550,"previous_max_flow":0,"changed_edges":3,"nodes_visited":21,"solve_seconds":0.0005437}', NULL, '{"node_count":3,"edge_count":4,"max_flow":1550,"prime_flow":null,"demand":null,"unserved":null}', 1, 0, 0, 'owner', '971247d366994aff8548b75086735e52', NULL, NULL, '2026-12-24 11:21:55.327868+00', '2026-12-24 11:21:55.330429+00', '2026-12-24 11:21:55.343168+00');
INSERT INTO public.jobs VALUES ('ed35403901b847e6af3153202c4df3df', 3450818814380266184, 'town', 'solve', 'succeeded', 0, NULL, NULL, '{"max_flow":23.781,"previous_max_flow":0,"changed_edges":2,"nodes_visited":26,"solve_seconds":0.0006791}', NULL, '{"node_count":4,"edge_count":3,"max_flow":23.781,"prime_flow":null,"demand":42,"unserved":18.219}', 1, 0, 0, 'owner', 'd30b5ce6eb904e81b5507451a15eb74e', 'e7b86a4ac3ada620e5c3781dde59b4f8ea0dd600728b40f4ba851ad781cf7fb7', 'c48ce6b09ac70e4376158d41325c54aaf3e3243fc64f53e47f7a5b4d8eac1929', '2026-12-24 11:21:55.379475+00', '2026-12-24 11:21:55.382475+00', '2026-12-24 11:21:55.395486+00');
INSERT INTO public.jobs VALUES ('babc33ade6f84f8698362bb4b10e4583', 1877469267742360516, 'dosing µ 100%', 'rebalance', 'succeeded', 3, NULL, '[{"type":"repair","edge":"b"}]', '{"max_flow":123456789.987654322,"previous_max_flow":123456789.987654321,"changed_edges":1,"nodes_visited":4,"solve_seconds":0.0002136}', NULL, '{"node_count":2,"edge_count":2,"max_flow":123456789.987654322,"prime_flow":15241578.872123152236092058,"demand":999999999.999999999,"unserved":876543210.012345677}', 1, 0, 0, 'control-room', '64dd966834924a88ab01f2bb9f5ca678', NULL, NULL, '2026-12-24 11:21:57.760074+00', '2026-12-24 11:21:57.762401+00', '2026-12-24 11:21:57.764687+00');
INSERT INTO public.jobs VALUES ('9dd3e4b194c14d79b2c7a5d316bf6f15', 3377191143048857464, 'unbounded', 'solve', 'failed', 0, NULL, NULL, NULL, 'the flow is unbounded: the route from source ''a'' to sink ''b'' along ''open'' is unlimited; give one of its parts a limit', NULL, 1, 0, 0, 'owner', '99b418131740425aa4879c7d7d1a7788', NULL, NULL, '2026-12-24 11:21:55.409568+00', '2026-12-24 11:21:55.41347+00', '2026-12-24 11:21:55.434096+00');
INSERT INTO public.jobs VALUES ('8506656b5a9c4db5a1c3b4453e6e4d4b', 365929084937767638, 'north-grid', 'rebalance', 'succeeded', 1, NULL, '[{"type":"fail","edge":"trunk","note":"anchor strike; ''urgent''","occurred_at":"2026-03-01T14:30:00+01:00"}]', '{"max_flow":25,"previous_max_flow":70,"changed_edges":3,"nodes_visited":28,"solve_seconds":0.000345}', NULL, '{"node_count":7,"edge_count":8,"max_flow":25,"prime_flow":24.375,"demand":86.3,"unserved":61.3}', 1, 0, 0, 'control-room', '89bec294246c4e5cb0440a36fa3dd1bd', 'b51c71bb89bd1d22f991235b1b600cc4db5cb63bec14fc57a26d462043cd48a8', 'ba00f9213a5189a6294c61a0cf6c9a5607b9177c4be07092dca1807e2edac522', '2026-12-24 11:21:55.453085+00', '2026-12-24 11:21:55.457882+00', '2026-12-24 11:21:55.460435+00');
INSERT INTO public.jobs VALUES ('58aaa9d6fa0e43d2a2596683d32fd80f', 365929084937767638, 'north-grid', 'rebalance', 'succeeded', 2, NULL, '[{"type":"repair","edge":"trunk"},{"type":"set_capacity","node":"hub","capacity":"64.5"}]', '{"max_flow":64.5,"previous_max_flow":25,"changed_edges":3,"nodes_visited":30,"solve_seconds":0.0003608}', NULL, '{"node_count":7,"edge_count":8,"max_flow":64.5,"prime_flow":55.975,"demand":86.3,"unserved":21.8}', 1, 0, 0, 'control-room', 'ef7009573b0e45328246c545727252db', NULL, NULL, '2026-12-24 11:21:55.481666+00', '2026-12-24 11:21:55.483899+00', '2026-12-24 11:21:55.486326+00');
INSERT INTO public.jobs VALUES ('275257092c4d4b8fbfd7167f506c51fa', 3450818814380266184, 'town', 'rebalance', 'succeeded', 1, NULL, '[{"type":"set_demand","node":"J1","demand":14.5}]', '{"max_flow":26.281,"previous_max_flow":23.781,"changed_edges":1,"nodes_visited":3,"solve_seconds":0.0003297}', NULL, '{"node_count":4,"edge_count":3,"max_flow":26.281,"prime_flow":null,"demand":44.5,"unserved":18.219}', 1, 0, 0, 'control-room', 'bf6f5fcc86e944bf9d6115de9231e834', NULL, NULL, '2026-12-24 11:21:57.776633+00', '2026-12-24 11:21:57.778911+00', '2026-12-24 11:21:57.781442+00');
INSERT INTO public.jobs VALUES ('1aeb1e8e5100431288510368e090f850', 365929084937767638, 'north-grid', 'rebalance', 'succeeded', 3, NULL, '[{"type":"remove_edge","edge":"tie"},{"type":"set_supply","node":"port","supply":null}]', '{"max_flow":64.5,"previous_max_flow":64.5,"changed_edges":2,"nodes_visited":69,"solve_seconds":0.0020123}', NULL, '{"node_count":7,"edge_count":7,"max_flow":64.5,"prime_flow":56.85,"demand":86.3,"unserved":21.8}', 1, 0, 0, 'control-room', 'bd585de713544e3196db6136fc0de659', NULL, NULL, '2026-12-24 11:21:55.498463+00', '2026-12-24 11:21:55.500547+00', '2026-12-24 11:21:55.504355+00');
INSERT INTO public.jobs VALUES ('ef327fbbf11945ea91189da20d7d3043', 365929084937767638, 'north-grid', 'analysis', 'succeeded', NULL, 5, '{"type":"upgrades","top":5}', '{"revision":5,"max_flow":67.5,"count":1,"items":[{"kind":"edge","id":"booster-farm","gain":2,"useful_increase":2,"field":"capacity"}]}', NULL, NULL, 0, 1, 1, 'viewer', 'e71241509245426a92840b246b1942b0', NULL, NULL, '2026-12-24 11:21:57.890452+00', '2026-12-24 11:21:57.894561+00', '2026-12-24 11:21:57.908151+00');
INSERT INTO public.jobs VALUES ('f2ee6643631e4bfa9b2bdd115098680b', 365929084937767638, 'north-grid', 'analysis', 'succeeded', NULL, 5, '{"type":"criticality","parts":"nodes","top":3}', '{"revision":5,"max_flow":67.5,"count":7,"items":[{"kind":"node","id":"hub","loss":64.5,"max_flow":3},{"kind":"node","id":"well","loss":34.5,"max_flow":33},{"kind":"node","id":"works","loss":21.5,"max_flow":46}]}', NULL, NULL, 0, 1, 1, 'viewer', '9e550bf02f9146a0954fd7d0c2cb5285', NULL, NULL, '2026-12-24 11:21:57.847951+00', '2026-12-24 11:21:57.852891+00', '2026-12-24 11:21:57.878994+00');
INSERT INTO public.jobs VALUES ('b20b3ad6e8684cbf83b83d2ae116639f', 365929084937767638, 'north-grid', 'analysis', 'succeeded', NULL, 5, '{"type":"repair_plan","crews":1}', '{"revision":5,"max_flow":67.5,"repaired_max_flow":74.5,"lost_volume":21,"optimal":true,"items":[{"kind":"edge","id":"port-Köln","crew":1,"start_hours":0,"end_hours":3,"max_flow":74.5},{"kind":"node","id":"old-station","crew":1,"start_hours":3,"end_hours":43,"max_flow":74.5}]}', NULL, NULL, 0, 1, 1, 'viewer', '49372b7bff4e4473b2a60d3020c34966', NULL, NULL, '2026-12-24 11:21:57.91949+00', '2026-12-24 11:21:57.925605+00', '2026-12-24 11:21:57.940896+00');
INSERT INTO public.jobs VALUES ('fa711bdb8b4c424a8579b84d04f3f850', 365929084937767638, 'north-grid', 'analysis', 'running', NULL, 5, '{"type":"availability","horizon_hours":2000,"runs":5,"seed":8,"mttf_hours":5000,"mttr_hours":9}', NULL, NULL, NULL, 0, 1, 1, 'viewer', '9606159b3813401eb417856d0e735e68', NULL, NULL, '2026-12-24 11:22:00.764778+00', '2026-12-24 11:22:00.77677+00', NULL);
INSERT INTO public.jobs VALUES ('20a692e2e5124b0595793432526878c8', 365929084937767638, 'north-grid', 'rebalance', 'succeeded', 4, NULL, '[{"type":"add_node","id":"booster","capacity":5,"x":9.9,"y":53.2,"mttr_hours":7,"attributes":{"new":true}},{"type":"add_edge","id":"tie","from":"port","to":"booster","capacity":12,"geometry":[[9,53],[9.9,53.2]],"mttf_hours":70},{"type":"add_edge","id":null,"from":"booster","to":"farm","capacity":3,"two_way":true}]', '{"max_flow":67.5,"previous_max_flow":64.5,"changed_edges":2,"nodes_visited":45,"solve_seconds":0.0014964}', NULL, '{"node_count":8,"edge_count":9,"max_flow":67.5,"prime_flow":59.775,"demand":86.3,"unserved":18.8}', 1, 0, 0, 'control-room', 'd3bac1869d9845aaba1b904b8143eb49', NULL, NULL, '2026-12-24 11:21:55.518172+00', '2026-12-24 11:21:55.520527+00', '2026-12-24 11:21:55.523932+00');
INSERT INTO public.jobs VALUES ('8c2265330b614346bcc7b222539df46d', 365929084937767638, 'north-grid', 'rebalance', 'succeeded', 5, NULL, '[{"type":"set_demand","node":"works","demand":41},{"type":"remove_edge","edge":"bypass"}]', '{"max_flow":67.5,"previous_max_flow":67.5,"changed_edges":0,"nodes_visited":71,"solve_seconds":0.0019922}', NULL, '{"node_count":8,"edge_count":8,"max_flow":67.5,"prime_flow":59.775,"demand":94,"unserved":26.5}', 1, 0, 0, 'control-room', '7d9b6307af8944d5b1f29df063e9d6a1', NULL, NULL, '2026-12-24 11:21:55.535688+00', '2026-12-24 11:21:55.537715+00', '2026-12-24 11:21:55.541049+00');
INSERT INTO public.jobs VALUES ('822149834d114d7b871e4138da1ce260', 4586474288963965354, 'roads', 'analysis', 'cancelled', NULL, NULL, '{"type":"upgrades"}', NULL, NULL, NULL, 0, 0, 0, 'viewer', '7ee16bd56c424831b1a88fe6afcccd33', NULL, NULL, '2026-12-24 11:22:00.876251+00', NULL, '2026-12-24 11:22:00.888729+00');
INSERT INTO public.jobs VALUES ('40c38b8213be43aa81caf7cd7651d3d7', 4586474288963965354, 'roads', 'rebalance', 'succeeded', 1, NULL, '[{"type":"fail","node":2}]', '{"max_flow":0,"previous_max_flow":1550,"changed_edges":3,"nodes_visited":20,"solve_seconds":0.0005085}', NULL, '{"node_count":3,"edge_count":4,"max_flow":0,"prime_flow":null,"demand":null,"unserved":null}', 1, 0, 0, 'former', 'a18ed9c08ded4989b632dc49489359e6', NULL, NULL, '2026-12-24 11:21:55.55266+00', '2026-12-24 11:21:55.554818+00', '2026-12-24 11:21:55.556655+00');
INSERT INTO public.jobs VALUES ('e0c25eb68df7464da6941cba17dcccca', 3470378802884948341, 'unsolved', 'solve', 'queued', 0, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 'owner', 'b88002f30fe941768ca398bc618c5db5', NULL, NULL, '2026-12-24 11:22:00.901233+00', NULL, NULL);
INSERT INTO public.jobs VALUES ('ce8f5782c047471a9c4fe75dbaefe7da', 4586474288963965354, 'roads', 'rebalance', 'failed', 2, NULL, '[{"type":"repair","node":2},{"type":"add_edge","id":"motorway","from":1,"to":3,"capacity":null}]', NULL, 'the flow is unbounded: the route from source ''1'' to sink ''3'' along ''motorway'' is unlimited; give one of its parts a limit', '{"node_count":3,"edge_count":4,"max_flow":0,"prime_flow":null,"demand":null,"unserved":null}', 1, 0, 0, 'former', '21bceb3597d04df7a684e4e177a02e66', NULL, NULL, '2026-12-24 11:21:55.568085+00', '2026-12-24 11:21:55.569804+00', '2026-12-24 11:21:55.572345+00');
INSERT INTO public.jobs VALUES ('e7202df76a044281888b9ee7a9eb2fae', 365929084937767638, 'north-grid', 'rebalance', 'queued', 6, NULL, '[{"type":"repair","edge":"port-Köln","note":"welded"},{"type":"remove_edge","edge":"booster-farm"}]', NULL, NULL, NULL, 0, 0, 0, 'control-room', 'aa126f461aaa40df841c6d8262d28699', '7d9d3b5d72d1d0967604131f05ab7ab2590333801d8d2269d7cbab6dc36e213f', 'f6c425e9a78238c89d409f1934e75f06109f265c566ad480b4c5b3249d18f96a', '2026-12-24 11:22:00.919852+00', NULL, NULL);
INSERT INTO public.jobs VALUES ('55558c944de14ee980db40938a8e2181', 4586474288963965354, 'roads', 'rebalance', 'succeeded', 3, NULL, '[{"type":"repair","node":2},{"type":"set_capacity","edge":10,"capacity":1200,"reverse_capacity":300}]', '{"max_flow":1200,"previous_max_flow":0,"changed_edges":3,"nodes_visited":14,"solve_seconds":0.0002177}', NULL, '{"node_count":3,"edge_count":4,"max_flow":1200,"prime_flow":null,"demand":null,"unserved":null}', 1, 0, 0, 'former', '0a61752948744b9b9519ddd803a82cd2', NULL, NULL, '2026-12-24 11:21:55.581522+00', '2026-12-24 11:21:55.583355+00', '2026-12-24 11:21:55.584894+00');
INSERT INTO public.jobs VALUES ('0b96fa4d931d4dbb8114ebf584ff3643', 365929084937767638, 'north-grid', 'rebalance', 'queued', 8, NULL, '[{"type":"add_edge","id":"relief","from":"booster","to":"works","capacity":2.5},{"type":"fail","edge":"import"}]', NULL, NULL, NULL, 0, 0, 0, 'control-room', 'a863bcf1fbce4430baaa9aa33d9af414', NULL, NULL, '2026-12-24 11:22:00.942566+00', NULL, NULL);
INSERT INTO public.jobs VALUES ('6669368b86a94beb9189525bb683855a', 365929084937767638, 'north-grid', 'analysis', 'queued', NULL, NULL, '{"type":"criticality"}', NULL, NULL, NULL, 0, 0, 0, 'viewer', '8505748d69474f739c41c0886222dbdb', NULL, NULL, '2026-12-24 11:22:00.979382+00', NULL, NULL);
INSERT INTO public.jobs VALUES ('d547f7d6fa5a438ea12e8d8f98a3761a', 365929084937767638, 'north-grid', 'analysis', 'succeeded', NULL, 5, '{"type":"availability","horizon_hours":2000,"runs":5,"seed":7,"mttf_hours":5000,"mttr_hours":9}', '{"revision":5,"production_availability":0.955570835334,"confidence_interval":[0.934498389546,0.971179598931],"percentiles":{"p1":0.93749211542,"p5":0.938415616227,"p10":0.939569992236,"p25":0.943033120264,"p50":0.964635876256,"p75":0.965687612706,"p90":0.966616841417,"p95":0.966926584321,"p99":0.967174378644},"max_flow":67.5,"repaired_max_flow":74.5,"lost_volume":6619.94553528,"horizon_hours":2000,"runs":5,"seed":7,"state_changes":401,"count":8,"items":[{"kind":"node","id":"hub","share":0.720815945938,"lost_volume":4771.76230307},{"kind":"edge","id":"tie","share":0.125482335092,"lost_volume":830.686223952},{"kind":"edge","id":"trunk","share":0.0948033117493,"lost_volume":627.592760345},{"kind":"edge","id":"city-main","share":0.0402368219689,"lost_volume":266.365569947},{"kind":"edge","id":"spur","share":0.00854943673812,"lost_volume":56.5968055637},{"kind":"edge","id":"booster-farm","share":0.00542841874191,"lost_volume":35.9358364142},{"kind":"edge","id":"import","share":0.00275631148246,"lost_volume":18.2466318921},{"kind":"edge","id":"port-Köln","share":0.00192741828909,"lost_volume":12.7594040975}]}', NULL, NULL, 0, 1, 1, 'viewer', '1f0d8e92c4d74ed7ae247ce16c74b4ef', NULL, NULL, '2026-12-24 11:21:57.951239+00', '2026-12-24 11:21:57.954996+00', '2026-12-24 11:21:57.977577+00');
INSERT INTO public.jobs VALUES ('6fcc4694b0b445ff820c260961108aab', 365929084937767638, 'north-grid', 'rebalance', 'queued', 7, NULL, '[{"type":"fail","edge":"booster-farm"}]', NULL, NULL, NULL, 0, 0, 0, 'control-room', '8516333536424a7c9addc36c858b6256', NULL, NULL, '2026-12-24 11:22:00.929095+00', NULL, NULL);
INSERT INTO public.jobs VALUES ('c392958259c34ebabb4c8ee94eac5696', 3470378802884948341, 'unsolved', 'rebalance', 'queued', 1, NULL, '[{"type":"set_capacity","edge":"trunk","capacity":20},{"type":"set_demand","node":"farm","demand":2}]', NULL, NULL, NULL, 0, 0, 0, 'control-room', '768847705d1d4b8e834428bd4e481187', 'd064daec13fa57a95bf33b93785186eb6a82fcd7efc98c8889c4a1b0913c43cf', '17fa3578b6eb8563a1ab48711fc8498a67a004e9fe572f4f1b52f50c203f8837', '2026-12-24 11:22:00.956739+00', NULL, NULL);
INSERT INTO public.jobs VALUES ('a37abfc91231439ca000c516d7442fc3', 365929084937767638, 'north-grid', 'what_if', 'queued', NULL, NULL, '[{"type":"fail","edge":"city-main"},{"type":"repair","edge":"port-Köln"}]', NULL, NULL, NULL, 0, 0, 0, 'viewer', 'cfeb1e7a42da45bab771d136aa8b1786', NULL, NULL, '2026-12-24 11:22:00.969473+00', NULL, NULL);
INSERT INTO public.networks VALUES (4586474288963965354, 'roads', 0, 3, NULL, NULL, '[]', '2026-12-24 11:21:55.326367+00');
INSERT INTO public.networks VALUES (1877469267742360516, 'dosing µ 100%', 9, 3, NULL, NULL, '[]', '2026-12-24 11:21:55.351766+00');
INSERT INTO public.networks VALUES (3450818814380266184, 'town', 3, 1, 'LPS', NULL, '["capacities assume a velocity of 1.5 m/s (the velocity option), and pumps are unlimited; pressures and patterns are ignored, so the flow is an upper bound"]', '2026-12-24 11:21:55.377886+00');
INSERT INTO public.networks VALUES (365929084937767638, 'north-grid', 6, 8, 'GWh/d', '{"owner":"Nordgas Süd","zones":[1,{"winter":true}]}', '[]', '2026-12-24 11:21:55.27774+00');
INSERT INTO public.networks VALUES (3470378802884948341, 'unsolved', 6, 1, 'GWh/d', '{"owner":"Nordgas Süd","zones":[1,{"winter":true}]}', '[]', '2026-12-24 11:22:00.899888+00');
INSERT INTO public.nodes VALUES (3450818814380266184, 1, 0, 2147483647, false, false, 'J2', 4000000000000000001, true, false, -1, 30000, NULL, 20, 5, NULL, NULL, '{"type":"junction","elevation":12}', 0, 0, 11781, 0);
INSERT INTO public.nodes VALUES (3450818814380266184, 3, 0, 2147483647, false, false, 'T1', 4000000000000000001, true, false, 4000000000000000001, -1, NULL, 30, 5, NULL, NULL, '{"type":"tank","elevation":30}', 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 5, 0, 1, false, false, 'Köln', 4000000000000000001, true, false, -1, 45000000, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 38000000, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 2, 0, 1, false, false, 'works', 4000000000000000001, false, false, -1, 33300000, NULL, 10.5, -0.1, NULL, NULL, NULL, 0, 0, 32000000, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 0, 0, 1, false, false, 'well', 4000000000000000001, true, false, 60000000, -1, '0.8', 9.25, 53.5, NULL, NULL, '{"depth_m":2100.5}', 0, 45000000, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 3, 0, 1, false, false, 'old-station', 11000000, true, true, -1, -1, NULL, NULL, NULL, NULL, 40, NULL, 0, 0, 0, 1);
INSERT INTO public.nodes VALUES (365929084937767638, 4, 0, 1, false, true, 'port', 4000000000000000001, true, false, 25000000, -1, '0.975', NULL, NULL, NULL, NULL, NULL, 0, 25000000, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 1, 0, 1, false, true, 'hub', 70000000, true, false, -1, -1, NULL, 9.75, 53.125, 900, 18.5, NULL, 70000000, 0, 0, 1);
INSERT INTO public.nodes VALUES (365929084937767638, 1, 1, 2, false, false, 'hub', 70000000, true, false, -1, -1, NULL, 9.75, 53.125, 900, 18.5, NULL, 25000000, 0, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 1, 2, 2147483647, false, true, 'hub', 64500000, true, false, -1, -1, NULL, 9.75, 53.125, 900, 18.5, NULL, 64500000, 0, 0, 1);
INSERT INTO public.nodes VALUES (365929084937767638, 2, 1, 2, false, false, 'works', 4000000000000000001, false, false, -1, 33300000, NULL, 10.5, -0.1, NULL, NULL, NULL, 0, 0, 25000000, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 0, 1, 2, false, false, 'well', 4000000000000000001, true, false, 60000000, -1, '0.8', 9.25, 53.5, NULL, NULL, '{"depth_m":2100.5}', 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 5, 1, 2, false, false, 'Köln', 4000000000000000001, true, false, -1, 45000000, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 5, 2, 2147483647, false, false, 'Köln', 4000000000000000001, true, false, -1, 45000000, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 31200000, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 3, 1, 2, false, false, 'old-station', 11000000, true, true, -1, -1, NULL, NULL, NULL, NULL, 40, NULL, 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 4, 1, 2, false, true, 'port', 4000000000000000001, true, false, 25000000, -1, '0.975', NULL, NULL, NULL, NULL, NULL, 0, 25000000, 0, 2);
INSERT INTO public.nodes VALUES (365929084937767638, 4, 2, 3, false, true, 'port', 4000000000000000001, true, false, 25000000, -1, '0.975', NULL, NULL, NULL, NULL, NULL, 0, 25000000, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 0, 2, 3, false, false, 'well', 4000000000000000001, true, false, 60000000, -1, '0.8', 9.25, 53.5, NULL, NULL, '{"depth_m":2100.5}', 0, 39500000, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 0, 3, 2147483647, false, false, 'well', 4000000000000000001, true, false, 60000000, -1, '0.8', 9.25, 53.5, NULL, NULL, '{"depth_m":2100.5}', 0, 34500000, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 17179869191, 4, 2147483647, false, false, 'booster', 5000000, true, false, -1, -1, NULL, 9.9, 53.2, NULL, 7, '{"new":true}', 3000000, 0, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 4, 3, 4, false, false, 'port', 4000000000000000001, true, false, 4000000000000000001, -1, '0.975', NULL, NULL, NULL, NULL, NULL, 0, 30000000, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 4, 4, 2147483647, false, false, 'port', 4000000000000000001, true, false, 4000000000000000001, -1, '0.975', NULL, NULL, NULL, NULL, NULL, 0, 33000000, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 6, 0, 4, false, false, 'farm', 4000000000000000001, true, false, -1, 8000000, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 6, 4, 2147483647, false, false, 'farm', 4000000000000000001, true, false, -1, 8000000, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 3000000, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 2, 2, 5, false, true, 'works', 4000000000000000001, false, false, -1, 33300000, NULL, 10.5, -0.1, NULL, NULL, NULL, 0, 0, 33300000, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 2, 5, 2147483647, false, false, 'works', 4000000000000000001, false, false, -1, 41000000, NULL, 10.5, -0.1, NULL, NULL, NULL, 0, 0, 33300000, 0);
INSERT INTO public.nodes VALUES (365929084937767638, 3, 2, 5, false, false, 'old-station', 11000000, true, true, -1, -1, NULL, NULL, NULL, NULL, 40, NULL, 0, 0, 0, 1);
INSERT INTO public.nodes VALUES (365929084937767638, 3, 5, 2147483647, false, false, 'old-station', 11000000, true, true, -1, -1, NULL, NULL, NULL, NULL, 40, NULL, 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (4586474288963965354, 1, 0, 1, false, false, '2', 4000000000000000001, true, false, -1, -1, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (4586474288963965354, 2, 0, 1, false, false, '3', 4000000000000000001, true, false, -1, 4000000000000000001, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 1550, 0);
INSERT INTO public.nodes VALUES (4586474288963965354, 0, 0, 1, false, false, '1', 4000000000000000001, false, false, 4000000000000000001, -1, NULL, NULL, NULL, NULL, NULL, NULL, 0, 1550, 0, 0);
INSERT INTO public.nodes VALUES (4586474288963965354, 1, 1, 3, false, false, '2', 4000000000000000001, true, true, -1, -1, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 1);
INSERT INTO public.nodes VALUES (4586474288963965354, 1, 3, 2147483647, false, false, '2', 4000000000000000001, true, false, -1, -1, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (4586474288963965354, 0, 1, 3, false, false, '1', 4000000000000000001, false, false, 4000000000000000001, -1, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (4586474288963965354, 0, 3, 2147483647, false, false, '1', 4000000000000000001, false, false, 4000000000000000001, -1, NULL, NULL, NULL, NULL, NULL, NULL, 0, 1200, 0, 0);
INSERT INTO public.nodes VALUES (4586474288963965354, 2, 1, 3, false, false, '3', 4000000000000000001, true, false, -1, 4000000000000000001, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0);
INSERT INTO public.nodes VALUES (4586474288963965354, 2, 3, 2147483647, false, false, '3', 4000000000000000001, true, false, -1, 4000000000000000001, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 1200, 0);
INSERT INTO public.nodes VALUES (1877469267742360516, 0, 2, 3, false, false, 'tank', 4000000000000000001, true, false, 4000000000000000001, -1, '0.123456789', NULL, NULL, NULL, NULL, NULL, 0, 123456789987654321, 0, 0);
INSERT INTO public.nodes VALUES (1877469267742360516, 0, 3, 2147483647, false, false, 'tank', 4000000000000000001, true, false, 4000000000000000001, -1, '0.123456789', NULL, NULL, NULL, NULL, NULL, 0, 123456789987654322, 0, 0);
INSERT INTO public.nodes VALUES (1877469267742360516, 1, 2, 3, false, false, 'mixer', 4000000000000000001, true, false, -1, 999999999999999999, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 123456789987654321, 0);
INSERT INTO public.nodes VALUES (1877469267742360516, 1, 3, 2147483647, false, false, 'mixer', 4000000000000000001, true, false, -1, 999999999999999999, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 123456789987654322, 0);
INSERT INTO public.nodes VALUES (3450818814380266184, 0, 0, 1, false, true, 'J1', 4000000000000000001, true, false, -1, 12000, NULL, 10, 0, NULL, NULL, '{"type":"junction","elevation":10}', 0, 0, 12000, 4);
INSERT INTO public.nodes VALUES (3450818814380266184, 0, 1, 2147483647, false, true, 'J1', 4000000000000000001, true, false, -1, 14500, NULL, 10, 0, NULL, NULL, '{"type":"junction","elevation":10}', 0, 0, 14500, 4);
INSERT INTO public.nodes VALUES (3450818814380266184, 2, 0, 1, false, false, 'R1', 4000000000000000001, true, false, 4000000000000000001, -1, NULL, 0, 0, NULL, NULL, '{"type":"reservoir","head":50}', 0, 23781, 0, 0);
INSERT INTO public.nodes VALUES (3450818814380266184, 2, 1, 2147483647, false, false, 'R1', 4000000000000000001, true, false, 4000000000000000001, -1, NULL, 0, 0, NULL, NULL, '{"type":"reservoir","head":50}', 0, 26281, 0, 0);
INSERT INTO public.states VALUES (4586474288963965354, 3, 0, 3, 0, '{"node_count":3,"edge_count":4,"max_flow":1200,"prime_flow":null,"demand":null,"unserved":null}', '{"event_latency_seconds":{"0.005":2,"sum":0.007367},"event_nodes_visited":{"100":2,"sum":34.0}}', NULL, 0);
INSERT INTO public.states VALUES (1877469267742360516, 3, 2, 3, 0, '{"node_count":2,"edge_count":2,"max_flow":123456789.987654322,"prime_flow":15241578.872123152236092058,"demand":999999999.999999999,"unserved":876543210.012345677}', '{"event_latency_seconds":{"0.005":3,"sum":0.012053999999999999},"event_nodes_visited":{"10":3,"sum":10.0}}', NULL, 0);
INSERT INTO public.states VALUES (3450818814380266184, 1, 0, 1, 0, '{"node_count":4,"edge_count":3,"max_flow":26.281,"prime_flow":null,"demand":44.5,"unserved":18.219}', '{"event_latency_seconds":{"0.005":1,"sum":0.004809},"event_nodes_visited":{"10":1,"sum":3.0}}', NULL, 0);
INSERT INTO public.states VALUES (3470378802884948341, -1, 0, 0, 0, '{"node_count":7,"edge_count":8,"max_flow":null,"prime_flow":null,"demand":null,"unserved":null}', '{}', NULL, 0);
INSERT INTO public.states VALUES (365929084937767638, 5, 0, 5, 5, '{"node_count":8,"edge_count":8,"max_flow":67.5,"prime_flow":59.775,"demand":94,"unserved":26.5}', '{"event_latency_seconds":{"0.01":4,"sum":0.029023000000000004,"0.005":1},"event_nodes_visited":{"100":5,"sum":243.0}}', NULL, 0);
INSERT INTO public.steps VALUES ('fa711bdb8b4c424a8579b84d04f3f850', -1, 365929084937767638, 'analysis', 5, 1, '2026-12-24 11:22:00.782855+00', NULL, NULL, 0);
INSERT INTO public.steps VALUES ('fa711bdb8b4c424a8579b84d04f3f850', 0, 365929084937767638, 'analysis', 5, 1, '2026-12-24 11:22:00.792522+00', '{"full_value":74500000,"changes":344,"lost":{"0":9531818280805332,"1":25350258915464640,"2":19922781140400748,"3":32882971579146284,"4":20709663595266760},"effects":{"0":19742557628775600,"2":19899323001157412,"3":4969044876589623,"5":1177311433156830,"6":21223010170967824,"7":397577773432018,"9":40953501105173872}}', NULL, 0);
INSERT INTO public.steps VALUES ('fa711bdb8b4c424a8579b84d04f3f850', -2, 365929084937767638, 'analysis', 5, 0, NULL, NULL, NULL, 0);
INSERT INTO public.steps VALUES ('a37abfc91231439ca000c516d7442fc3', -1, 365929084937767638, 'what_if', 8, 0, NULL, NULL, NULL, 0);
INSERT INTO public.steps VALUES ('6669368b86a94beb9189525bb683855a', -1, 365929084937767638, 'analysis', 8, 0, NULL, NULL, NULL, 0);
INSERT INTO public.uploads VALUES (3470378802884948341, 'nodes', 0, '\x97dc0010a477656c6ccf3782dace9d900001c3c2ce03938700ffa3302e38cb4022800000000000cb404ac00000000000c0c0b27b2264657074685f6d223a323130302e357d00000000dc0010a3687562ce042c1d80c3c2ffffc0cb4023800000000000cb404a900000000000cb408c200000000000cb4032800000000000c000000000dc0010a5776f726b73cf3782dace9d900001c2c2ffce01fc1e20c0cb4025000000000000cbbfb999999999999ac0c0c000000000dc0010ab6f6c642d73746174696f6ece00a7d8c0c3c3ffffc0c0c0c0cb4044000000000000c000000000dc0010a4706f7274cf3782dace9d900001c3c2ce017d7840ffa5302e393735c0c0c0c0c000000000dc0010a54bc3b66c6ecf3782dace9d900001c3c2ffce02aea540c0c0c0c0c0c000000000dc0010a46661726dcf3782dace9d900001c3c2ffce007a1200c0c0c0c0c0c000000000');
INSERT INTO public.uploads VALUES (3470378802884948341, 'edges', 0, '\x989da57472756e6ba477656c6ca3687562ce03211620ffc2c2cb4089000000000000c0d9265b5b392e32352c35332e355d2c5b392e342c35332e335d2c5b392e37352c35332e3132355d5dc000009da6696d706f7274a4706f7274a3687562ce01c9c380ce0040d990c2c2c0c0c0d9217b226e6f7465223a223d4131203c263e202769745c22732720313030255c6e227d00009da9636974792d6d61696ea54bc3b66c6ea3687562ce0243d580ffc3c2cb4092c20000000000cb4028000000000000c0c000009da473707572a3687562a5776f726b73cf3782dace9d900001ffc2c2c0c0c0d9227b226361706163697479223a22756e6b6e6f776e222c226c616964223a313938377d00009da3746965a5776f726b73a54bc3b66c6ece00895440ffc2c2c0c0c0c000009da6627970617373a4706f7274ab6f6c642d73746174696f6ece00c65d40ffc2c2c0c0c0c000009da96661726d2d6c696e65a46661726da3687562ce000f4240ce005b8d81c2c2c0c0c0c000009daa706f72742d4bc3b66c6ea4706f7274a54bc3b66c6ece006acfc0ffc2c3c0cb4008000000000000c0c00000');
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.edges
    ADD CONSTRAINT edges_pkey PRIMARY KEY (id, network_id, until);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.networks
    ADD CONSTRAINT networks_name_key UNIQUE (name);
ALTER TABLE ONLY public.networks
    ADD CONSTRAINT networks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT nodes_pkey PRIMARY KEY (id, network_id, until);
ALTER TABLE ONLY public.states
    ADD CONSTRAINT states_pkey PRIMARY KEY (network_id);
ALTER TABLE ONLY public.steps
    ADD CONSTRAINT steps_pkey PRIMARY KEY (job_id, number);
ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_pkey PRIMARY KEY (network_id, kind, number);
CREATE UNIQUE INDEX api_keys_by_name ON public.api_keys USING btree (name) WHERE (revoked_at IS NULL);
CREATE INDEX edges_changed ON public.edges USING btree (network_id, since) WHERE (since > 0);
CREATE INDEX edges_current ON public.edges USING btree (network_id, ordinal) WHERE (until = 2147483647);
CREATE INDEX edges_failed ON public.edges USING btree (network_id, until) WHERE failed;
CREATE INDEX edges_in_cut ON public.edges USING btree (network_id, until) WHERE (cut <> 0);
CREATE INDEX edges_past ON public.edges USING btree (network_id, until, ordinal) WHERE (until < 2147483647);
CREATE UNIQUE INDEX jobs_by_idempotency_key ON public.jobs USING btree (idempotency_key) WHERE (idempotency_key IS NOT NULL);
CREATE UNIQUE INDEX jobs_by_revision ON public.jobs USING btree (network_id, revision);
CREATE INDEX nodes_changed ON public.nodes USING btree (network_id, since) WHERE (since > 0);
CREATE INDEX nodes_current ON public.nodes USING btree (network_id, ordinal) WHERE (until = 2147483647);
CREATE INDEX nodes_failed ON public.nodes USING btree (network_id, until) WHERE failed;
CREATE INDEX nodes_in_cut ON public.nodes USING btree (network_id, until) WHERE (cut <> 0);
CREATE INDEX nodes_past ON public.nodes USING btree (network_id, until, ordinal) WHERE (until < 2147483647);
CREATE INDEX steps_to_do ON public.steps USING btree (kind, number) WHERE (finished_at IS NULL);
ALTER TABLE ONLY public.states
    ADD CONSTRAINT states_network_id_fkey FOREIGN KEY (network_id) REFERENCES public.networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.steps
    ADD CONSTRAINT steps_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_network_id_fkey FOREIGN KEY (network_id) REFERENCES public.networks(id) ON DELETE CASCADE;
