PRAGMA journal_mode = WAL;
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE api_keys (
	digest TEXT NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	CONSTRAINT api_keys_pkey PRIMARY KEY (digest)
);
INSERT INTO "api_keys" VALUES('2b19368c5df7894b3937fbcc397aa126cfe5481feb2136ea6abaf182cfc20e2f','owner','admin','2026-12-24 11:21:16.499281',NULL);
INSERT INTO "api_keys" VALUES('90e464fe9fe8132fff8f4e820304981b56d077b100682c1b26d9ca61ee82b5cb','control-room','operate','2026-12-24 11:21:19.067241',NULL);
INSERT INTO "api_keys" VALUES('984b4957dbb7c054390c081a26a75ee1f684af765271533a5e6cab55d30159c3','viewer','read','2026-12-24 11:21:21.321946',NULL);
INSERT INTO "api_keys" VALUES('2aea1ac1bc47b7addec57ddee12b64eb42c0ee8a927c76b4330c9fbb0f9055a9','former','operate','2026-12-24 11:21:24.390670','2026-12-24 11:21:33.147433');
CREATE TABLE edges (
	network_id BIGINT NOT NULL, 
	ordinal BIGINT NOT NULL, 
	since INTEGER NOT NULL, 
	until INTEGER NOT NULL, 
	removed BOOLEAN NOT NULL, 
	saturated BOOLEAN NOT NULL, 
	id TEXT NOT NULL, 
	tail TEXT NOT NULL, 
	head TEXT NOT NULL, 
	capacity BIGINT NOT NULL, 
	reverse_capacity BIGINT NOT NULL, 
	two_way BOOLEAN NOT NULL, 
	failed BOOLEAN NOT NULL, 
	mttf_hours DOUBLE, 
	mttr_hours DOUBLE, 
	geometry TEXT, 
	attributes TEXT, 
	flow BIGINT NOT NULL, 
	cut SMALLINT NOT NULL, 
	CONSTRAINT edges_pkey PRIMARY KEY (id, network_id, until)
);
INSERT INTO "edges" VALUES(2324911896942188981,6,0,2147483647,0,0,'farm-line','farm','hub',1000000,6000001,0,0,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(935876711596593268,3,0,2147483647,0,0,'loop','2','2',5,-1,0,0,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(4399534629230664415,0,0,2147483647,0,1,'P1','J1','J2',11781,-1,1,0,NULL,NULL,'[[10.0,0.0],[15.0,1.0],[20.0,5.0]]','{"type":"pipe","diameter":100,"length":400}',11781,1);
INSERT INTO "edges" VALUES(4399534629230664415,1,0,2147483647,0,0,'P2','T1','J2',26507,-1,1,1,NULL,NULL,NULL,'{"type":"pipe","diameter":150,"length":250}',0,1);
INSERT INTO "edges" VALUES(2324911896942188981,0,0,1,0,0,'trunk','well','hub',52500000,-1,0,0,800.0,NULL,'[[9.25,53.5],[9.4,53.3],[9.75,53.125]]',NULL,45000000,0);
INSERT INTO "edges" VALUES(2324911896942188981,3,0,1,0,0,'spur','hub','works',4000000000000000001,-1,0,0,NULL,NULL,NULL,'{"capacity":"unknown","laid":1987}',32000000,0);
INSERT INTO "edges" VALUES(2324911896942188981,7,0,1,0,0,'port-Köln','port','Köln',7000000,-1,0,1,NULL,3.0,NULL,NULL,0,1);
INSERT INTO "edges" VALUES(2324911896942188981,2,0,1,0,1,'city-main','Köln','hub',38000000,-1,1,0,1200.5,12.0,NULL,NULL,-38000000,0);
INSERT INTO "edges" VALUES(2324911896942188981,0,1,2,0,0,'trunk','well','hub',52500000,-1,0,1,800.0,NULL,'[[9.25,53.5],[9.4,53.3],[9.75,53.125]]',NULL,0,1);
INSERT INTO "edges" VALUES(2324911896942188981,3,1,2,0,0,'spur','hub','works',4000000000000000001,-1,0,0,NULL,NULL,NULL,'{"capacity":"unknown","laid":1987}',25000000,0);
INSERT INTO "edges" VALUES(2324911896942188981,3,2,2147483647,0,0,'spur','hub','works',4000000000000000001,-1,0,0,NULL,NULL,NULL,'{"capacity":"unknown","laid":1987}',33300000,0);
INSERT INTO "edges" VALUES(2324911896942188981,7,1,2,0,0,'port-Köln','port','Köln',7000000,-1,0,1,NULL,3.0,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(2324911896942188981,7,2,2147483647,0,0,'port-Köln','port','Köln',7000000,-1,0,1,NULL,3.0,NULL,NULL,0,1);
INSERT INTO "edges" VALUES(2324911896942188981,2,1,2,0,0,'city-main','Köln','hub',38000000,-1,1,0,1200.5,12.0,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(2324911896942188981,2,2,2147483647,0,0,'city-main','Köln','hub',38000000,-1,1,0,1200.5,12.0,NULL,NULL,-31200000,0);
INSERT INTO "edges" VALUES(2324911896942188981,4,0,3,1,0,'tie','works','Köln',9000000,-1,0,0,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(2324911896942188981,1,0,3,0,0,'import','port','hub',30000000,4250000,0,0,NULL,NULL,NULL,'{"note":"=A1 <&> ''it\"s'' 100%\n"}',25000000,0);
INSERT INTO "edges" VALUES(2324911896942188981,1,3,2147483647,0,1,'import','port','hub',30000000,4250000,0,0,NULL,NULL,NULL,'{"note":"=A1 <&> ''it\"s'' 100%\n"}',30000000,0);
INSERT INTO "edges" VALUES(2324911896942188981,0,2,3,0,0,'trunk','well','hub',52500000,-1,0,0,800.0,NULL,'[[9.25,53.5],[9.4,53.3],[9.75,53.125]]',NULL,39500000,0);
INSERT INTO "edges" VALUES(2324911896942188981,0,3,2147483647,0,0,'trunk','well','hub',52500000,-1,0,0,800.0,NULL,'[[9.25,53.5],[9.4,53.3],[9.75,53.125]]',NULL,34500000,0);
INSERT INTO "edges" VALUES(2324911896942188981,17179869191,4,2147483647,0,0,'tie','port','booster',12000000,-1,0,0,70.0,NULL,'[[9.0,53.0],[9.9,53.2]]',NULL,3000000,0);
INSERT INTO "edges" VALUES(2324911896942188981,17179869192,4,2147483647,0,1,'booster-farm','booster','farm',3000000,-1,1,0,NULL,NULL,NULL,NULL,3000000,1);
INSERT INTO "edges" VALUES(2324911896942188981,5,0,5,1,0,'bypass','port','old-station',13000000,-1,0,0,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(935876711596593268,0,0,1,0,0,'10','1','2',1800,-1,0,0,NULL,NULL,NULL,NULL,1550,0);
INSERT INTO "edges" VALUES(935876711596593268,1,0,1,0,1,'2-3','2','3',900,-1,0,0,NULL,NULL,NULL,NULL,900,1);
INSERT INTO "edges" VALUES(935876711596593268,2,0,1,0,1,'2-3#2','2','3',650,-1,0,0,NULL,NULL,NULL,NULL,650,1);
INSERT INTO "edges" VALUES(935876711596593268,0,1,3,0,0,'10','1','2',1800,-1,0,0,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(935876711596593268,0,3,2147483647,0,1,'10','1','2',1200,300,0,0,NULL,NULL,NULL,NULL,1200,1);
INSERT INTO "edges" VALUES(935876711596593268,1,1,3,0,0,'2-3','2','3',900,-1,0,0,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(935876711596593268,1,3,2147483647,0,1,'2-3','2','3',900,-1,0,0,NULL,NULL,NULL,NULL,900,0);
INSERT INTO "edges" VALUES(935876711596593268,2,1,3,0,0,'2-3#2','2','3',650,-1,0,0,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "edges" VALUES(935876711596593268,2,3,2147483647,0,0,'2-3#2','2','3',650,-1,0,0,NULL,NULL,NULL,NULL,300,0);
INSERT INTO "edges" VALUES(822465261397867208,0,2,2147483647,0,1,'a','tank','mixer',123456789987654321,-1,0,0,NULL,NULL,NULL,NULL,123456789987654321,1);
INSERT INTO "edges" VALUES(822465261397867208,1,1,3,0,0,'b','tank','mixer',1,-1,0,1,NULL,NULL,NULL,NULL,0,1);
INSERT INTO "edges" VALUES(822465261397867208,1,3,2147483647,0,1,'b','tank','mixer',1,-1,0,0,NULL,NULL,NULL,NULL,1,1);
INSERT INTO "edges" VALUES(4399534629230664415,2,0,1,0,0,'PU1','R1','J1',4000000000000000001,-1,0,0,NULL,NULL,NULL,'{"type":"pump"}',23781,0);
INSERT INTO "edges" VALUES(4399534629230664415,2,1,2147483647,0,0,'PU1','R1','J1',4000000000000000001,-1,0,0,NULL,NULL,NULL,'{"type":"pump"}',26281,0);
CREATE TABLE jobs (
	id TEXT NOT NULL, 
	network_id BIGINT NOT NULL, 
	network TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	status TEXT NOT NULL, 
	revision INTEGER, 
	base_revision INTEGER, 
	request TEXT, 
	result TEXT, 
	error TEXT, 
	totals TEXT, 
	attempts INTEGER NOT NULL, 
	chunk_count INTEGER NOT NULL, 
	chunks_done INTEGER NOT NULL, 
	sender TEXT, 
	request_id TEXT, 
	idempotency_key TEXT, 
	fingerprint TEXT, 
	created_at DATETIME NOT NULL, 
	started_at DATETIME, 
	finished_at DATETIME, 
	CONSTRAINT jobs_pkey PRIMARY KEY (id)
);
INSERT INTO "jobs" VALUES('609f0a50b52d47728c387ea556e1c92a',2324911896942188981,'north-grid','solve','succeeded',0,NULL,NULL,'{"max_flow":70,"previous_max_flow":0,"changed_edges":4,"nodes_visited":67,"solve_seconds":0.0005289}',NULL,'{"node_count":7,"edge_count":8,"max_flow":70,"prime_flow":60.375,"demand":86.3,"unserved":16.3}',1,0,0,'owner','e2172779928f46b1b9f147d52fa03f97',NULL,NULL,'2026-12-24 11:21:29.280023','2026-12-24 11:21:29.284535','2026-12-24 11:21:29.298448');
INSERT INTO "jobs" VALUES('1f94dcf5e8684a90acb9ca66c819d516',935876711596593268,'roads','solve','succeeded',0,NULL,NULL,'{"max_flow":1550,"previous_max_flow":0,"changed_edges":3,"nodes_visited":21,"solve_seconds":0.000526}',NULL,'{"node_count":3,"edge_count":4,"max_flow":1550,"prime_flow":null,"demand":null,"unserved":null}',1,0,0,'owner','b96ef0f640f34fe0b60ba6f771243b8e',NULL,NULL,'2026-12-24 11:21:29.317691','2026-12-24 11:21:29.319814','2026-12-24 11:21:29.334538');
INSERT INTO "jobs" VALUES('8914442f50784de3956632ee78c6efd0',4399534629230664415,'town','solve','succeeded',0,NULL,NULL,'{"max_flow":23.781,"previous_max_flow":0,"changed_edges":2,"nodes_visited":26,"solve_seconds":0.0007761}',NULL,'{"node_count":4,"edge_count":3,"max_flow":23.781,"prime_flow":null,"demand":42,"unserved":18.219}',1,0,0,'owner','0209b051424c441dbb3be2305eb43e1b','e7b86a4ac3ada620e5c3781dde59b4f8ea0dd600728b40f4ba851ad781cf7fb7','c48ce6b09ac70e4376158d41325c54aaf3e3243fc64f53e47f7a5b4d8eac1929','2026-12-24 11:21:29.362507','2026-12-24 11:21:29.364276','2026-12-24 11:21:29.370205');
INSERT INTO "jobs" VALUES('c650bc3775cb4e57a7c74ec08d7108bb',1793748169588072825,'unbounded','solve','failed',0,NULL,NULL,NULL,'the flow is unbounded: the route from source ''a'' to sink ''b'' along ''open'' is unlimited; give one of its parts a limit',NULL,1,0,0,'owner','b562cfaf71a24c8aa0bc4c1ff704ec64',NULL,NULL,'2026-12-24 11:21:29.377969','2026-12-24 11:21:29.379343','2026-12-24 11:21:29.390376');
INSERT INTO "jobs" VALUES('5e1da94d02c34222acff3e524a456917',2324911896942188981,'north-grid','rebalance','succeeded',1,NULL,'[{"type":"fail","edge":"trunk","note":"anchor strike; ''urgent''","occurred_at":"2026-03-01T14:30:00+01:00"}]','{"max_flow":25,"previous_max_flow":70,"changed_edges":3,"nodes_visited":28,"solve_seconds":0.0003014}',NULL,'{"node_count":7,"edge_count":8,"max_flow":25,"prime_flow":24.375,"demand":86.3,"unserved":61.3}',1,0,0,'control-room','a3d8a52754f2472ab3e8b8d384bc5003','b51c71bb89bd1d22f991235b1b600cc4db5cb63bec14fc57a26d462043cd48a8','ba00f9213a5189a6294c61a0cf6c9a5607b9177c4be07092dca1807e2edac522','2026-12-24 11:21:29.401699','2026-12-24 11:21:29.403408','2026-12-24 11:21:29.405374');
INSERT INTO "jobs" VALUES('d3eb247db2dd40ff8962ac7dcaa23805',2324911896942188981,'north-grid','rebalance','succeeded',2,NULL,'[{"type":"repair","edge":"trunk"},{"type":"set_capacity","node":"hub","capacity":"64.5"}]','{"max_flow":64.5,"previous_max_flow":25,"changed_edges":3,"nodes_visited":30,"solve_seconds":0.0002822}',NULL,'{"node_count":7,"edge_count":8,"max_flow":64.5,"prime_flow":55.975,"demand":86.3,"unserved":21.8}',1,0,0,'control-room','18842aee80224331bf875d0b1b945496',NULL,NULL,'2026-12-24 11:21:29.417435','2026-12-24 11:21:29.418804','2026-12-24 11:21:29.420754');
INSERT INTO "jobs" VALUES('b28a7231632d46aaab83de0b8ce3683a',2324911896942188981,'north-grid','rebalance','succeeded',3,NULL,'[{"type":"remove_edge","edge":"tie"},{"type":"set_supply","node":"port","supply":null}]','{"max_flow":64.5,"previous_max_flow":64.5,"changed_edges":2,"nodes_visited":69,"solve_seconds":0.0016487}',NULL,'{"node_count":7,"edge_count":7,"max_flow":64.5,"prime_flow":56.85,"demand":86.3,"unserved":21.8}',1,0,0,'control-room','59cf9f02196142bbbad4d25156425059',NULL,NULL,'2026-12-24 11:21:29.427195','2026-12-24 11:21:29.428460','2026-12-24 11:21:29.431516');
INSERT INTO "jobs" VALUES('38999146c51542399e2d7ec1cc177ae6',2324911896942188981,'north-grid','rebalance','succeeded',4,NULL,'[{"type":"add_node","id":"booster","capacity":5,"x":9.9,"y":53.2,"mttr_hours":7,"attributes":{"new":true}},{"type":"add_edge","id":"tie","from":"port","to":"booster","capacity":12,"geometry":[[9,53],[9.9,53.2]],"mttf_hours":70},{"type":"add_edge","id":null,"from":"booster","to":"farm","capacity":3,"two_way":true}]','{"max_flow":67.5,"previous_max_flow":64.5,"changed_edges":2,"nodes_visited":45,"solve_seconds":0.0022316}',NULL,'{"node_count":8,"edge_count":9,"max_flow":67.5,"prime_flow":59.775,"demand":86.3,"unserved":18.8}',1,0,0,'control-room','423dba8fabe04e2d9958439dafbb5358',NULL,NULL,'2026-12-24 11:21:29.439328','2026-12-24 11:21:29.440524','2026-12-24 11:21:29.444810');
INSERT INTO "jobs" VALUES('a545f7eb9da7400b8b92d63e737f92a4',2324911896942188981,'north-grid','rebalance','succeeded',5,NULL,'[{"type":"set_demand","node":"works","demand":41},{"type":"remove_edge","edge":"bypass"}]','{"max_flow":67.5,"previous_max_flow":67.5,"changed_edges":0,"nodes_visited":71,"solve_seconds":0.0018795}',NULL,'{"node_count":8,"edge_count":8,"max_flow":67.5,"prime_flow":59.775,"demand":94,"unserved":26.5}',1,0,0,'control-room','2f154c46225140da95714ce8e54862fa',NULL,NULL,'2026-12-24 11:21:29.454740','2026-12-24 11:21:29.456182','2026-12-24 11:21:29.459438');
INSERT INTO "jobs" VALUES('737b3f92807c42f39620a62018441c52',935876711596593268,'roads','rebalance','succeeded',1,NULL,'[{"type":"fail","node":2}]','{"max_flow":0,"previous_max_flow":1550,"changed_edges":3,"nodes_visited":20,"solve_seconds":0.0005442}',NULL,'{"node_count":3,"edge_count":4,"max_flow":0,"prime_flow":null,"demand":null,"unserved":null}',1,0,0,'former','ea7425220ac44f92869231cc2b05c6ec',NULL,NULL,'2026-12-24 11:21:29.466951','2026-12-24 11:21:29.468304','2026-12-24 11:21:29.470565');
INSERT INTO "jobs" VALUES('d88af1860d5645769be475c356f24f57',935876711596593268,'roads','rebalance','failed',2,NULL,'[{"type":"repair","node":2},{"type":"add_edge","id":"motorway","from":1,"to":3,"capacity":null}]',NULL,'the flow is unbounded: the route from source ''1'' to sink ''3'' along ''motorway'' is unlimited; give one of its parts a limit','{"node_count":3,"edge_count":4,"max_flow":0,"prime_flow":null,"demand":null,"unserved":null}',1,0,0,'former','d9ade6c0007748c58228a97de51133ae',NULL,NULL,'2026-12-24 11:21:29.477693','2026-12-24 11:21:29.479079','2026-12-24 11:21:29.481585');
INSERT INTO "jobs" VALUES('6ca9fa1b89844081a106289fa1d47378',935876711596593268,'roads','rebalance','succeeded',3,NULL,'[{"type":"repair","node":2},{"type":"set_capacity","edge":10,"capacity":1200,"reverse_capacity":300}]','{"max_flow":1200,"previous_max_flow":0,"changed_edges":3,"nodes_visited":14,"solve_seconds":0.0002541}',NULL,'{"node_count":3,"edge_count":4,"max_flow":1200,"prime_flow":null,"demand":null,"unserved":null}',1,0,0,'former','00f30b1217774fe58af6f5d90526cdf1',NULL,NULL,'2026-12-24 11:21:29.488845','2026-12-24 11:21:29.490565','2026-12-24 11:21:29.492370');
INSERT INTO "jobs" VALUES('7399f74f61d9492aa9167684302bbc01',822465261397867208,'dosing µ 100%','rebalance','succeeded',2,NULL,'[{"type":"set_capacity","edge":"a","capacity":"123456789.987654321"}]','{"max_flow":123456789.987654321,"previous_max_flow":987654321.123456789,"changed_edges":1,"nodes_visited":2,"solve_seconds":0.0002045}',NULL,'{"node_count":2,"edge_count":2,"max_flow":123456789.987654321,"prime_flow":15241578.872123152112635269,"demand":999999999.999999999,"unserved":876543210.012345678}',1,0,0,'control-room','a5de1613b20a4d6b974170d4df8b0688',NULL,NULL,'2026-12-24 11:21:29.512273','2026-12-24 11:21:29.513941','2026-12-24 11:21:29.515741');
INSERT INTO "jobs" VALUES('23112bd262724befbf049361d01a05be',822465261397867208,'dosing µ 100%','rebalance','succeeded',3,NULL,'[{"type":"repair","edge":"b"}]','{"max_flow":123456789.987654322,"previous_max_flow":123456789.987654321,"changed_edges":1,"nodes_visited":4,"solve_seconds":0.0002377}',NULL,'{"node_count":2,"edge_count":2,"max_flow":123456789.987654322,"prime_flow":15241578.872123152236092058,"demand":999999999.999999999,"unserved":876543210.012345677}',1,0,0,'control-room','7a6e7d77e7b945489eb9f6f4cc3b4ff7',NULL,NULL,'2026-12-24 11:21:31.819118','2026-12-24 11:21:31.820556','2026-12-24 11:21:31.822526');
INSERT INTO "jobs" VALUES('20360b4a30c84cfea02e8dadfcfb0a6e',4399534629230664415,'town','rebalance','succeeded',1,NULL,'[{"type":"set_demand","node":"J1","demand":14.5}]','{"max_flow":26.281,"previous_max_flow":23.781,"changed_edges":1,"nodes_visited":3,"solve_seconds":0.0002159}',NULL,'{"node_count":4,"edge_count":3,"max_flow":26.281,"prime_flow":null,"demand":44.5,"unserved":18.219}',1,0,0,'control-room','cf4440c61c264effac7c2b126f3b279f',NULL,NULL,'2026-12-24 11:21:31.828878','2026-12-24 11:21:31.829836','2026-12-24 11:21:31.831286');
INSERT INTO "jobs" VALUES('247913203b864c48ba46879912af2a90',2324911896942188981,'north-grid','what_if','succeeded',NULL,5,'[{"type":"fail","edge":"city-main"},{"type":"repair","edge":"port-Köln"}]','{"revision":5,"max_flow":56,"previous_max_flow":67.5,"changed_edges":5,"nodes_visited":56,"solve_seconds":0.0001497,"prime_flow":51.8,"unserved":38,"min_cut":{"capacity":56,"edges":["city-main","port-Köln"],"nodes":[],"sources":[],"sinks":["works","farm"]},"flows":[{"id":"city-main","flow":0},{"id":"port-Köln","flow":7},{"id":"spur","flow":41},{"id":"trunk","flow":16},{"id":"farm-line","flow":-5}],"lost_delivery":[{"id":"Köln","before":31.2,"after":7}]}',NULL,NULL,0,0,0,'viewer','f3b81753605745c999320b49c329137c',NULL,NULL,'2026-12-24 11:21:31.838064','2026-12-24 11:21:31.842546','2026-12-24 11:21:31.854833');
INSERT INTO "jobs" VALUES('62e3ed1709e34e8781e67afe5fcd5cd6',2324911896942188981,'north-grid','analysis','succeeded',NULL,5,'{"type":"criticality","parts":"nodes","top":3}','{"revision":5,"max_flow":67.5,"count":7,"items":[{"kind":"node","id":"hub","loss":64.5,"max_flow":3},{"kind":"node","id":"well","loss":34.5,"max_flow":33},{"kind":"node","id":"works","loss":21.5,"max_flow":46}]}',NULL,NULL,0,1,1,'viewer','a224d91fefa04fd48f0aba90ec885d53',NULL,NULL,'2026-12-24 11:21:31.862016','2026-12-24 11:21:31.863951','2026-12-24 11:21:31.875977');
INSERT INTO "jobs" VALUES('a00fb6e8ac544f29a9e4cf4c133eb8dd',2324911896942188981,'north-grid','analysis','succeeded',NULL,5,'{"type":"upgrades","top":5}','{"revision":5,"max_flow":67.5,"count":1,"items":[{"kind":"edge","id":"booster-farm","gain":2,"useful_increase":2,"field":"capacity"}]}',NULL,NULL,0,1,1,'viewer','b262a391c25e42a1aa24c90216b421fc',NULL,NULL,'2026-12-24 11:21:31.881512','2026-12-24 11:21:31.883431','2026-12-24 11:21:31.891183');
INSERT INTO "jobs" VALUES('45ab714ad08e4e8dbb0110029eb52678',2324911896942188981,'north-grid','analysis','succeeded',NULL,5,'{"type":"repair_plan","crews":1}','{"revision":5,"max_flow":67.5,"repaired_max_flow":74.5,"lost_volume":21,"optimal":true,"items":[{"kind":"edge","id":"port-Köln","crew":1,"start_hours":0,"end_hours":3,"max_flow":74.5},{"kind":"node","id":"old-station","crew":1,"start_hours":3,"end_hours":43,"max_flow":74.5}]}',NULL,NULL,0,1,1,'viewer','102d165c50bd49feb96a84b814c51b79',NULL,NULL,'2026-12-24 11:21:31.896396','2026-12-24 11:21:31.898404','2026-12-24 11:21:31.907415');
INSERT INTO "jobs" VALUES('30d2786936654760baaa71fa0bedcd47',2324911896942188981,'north-grid','analysis','succeeded',NULL,5,'{"type":"availability","horizon_hours":2000,"runs":5,"seed":7,"mttf_hours":5000,"mttr_hours":9}','{"revision":5,"production_availability":0.955570835334,"confidence_interval":[0.934498389546,0.971179598931],"percentiles":{"p1":0.93749211542,"p5":0.938415616227,"p10":0.939569992236,"p25":0.943033120264,"p50":0.964635876256,"p75":0.965687612706,"p90":0.966616841417,"p95":0.966926584321,"p99":0.967174378644},"max_flow":67.5,"repaired_max_flow":74.5,"lost_volume":6619.94553528,"horizon_hours":2000,"runs":5,"seed":7,"state_changes":401,"count":8,"items":[{"kind":"node","id":"hub","share":0.720815945938,"lost_volume":4771.76230307},{"kind":"edge","id":"tie","share":0.125482335092,"lost_volume":830.686223952},{"kind":"edge","id":"trunk","share":0.0948033117493,"lost_volume":627.592760345},{"kind":"edge","id":"city-main","share":0.0402368219689,"lost_volume":266.365569947},{"kind":"edge","id":"spur","share":0.00854943673812,"lost_volume":56.5968055637},{"kind":"edge","id":"booster-farm","share":0.00542841874191,"lost_volume":35.9358364142},{"kind":"edge","id":"import","share":0.00275631148246,"lost_volume":18.2466318921},{"kind":"edge","id":"port-Köln","share":0.00192741828909,"lost_volume":12.7594040975}]}',NULL,NULL,0,1,1,'viewer','b61a7ce2f2634c7d97d09859c3842bb0',NULL,NULL,'2026-12-24 11:21:31.913038','2026-12-24 11:21:31.914904','2026-12-24 11:21:31.926370');
INSERT INTO "jobs" VALUES('94ec470046f3407ab7250264ec8ce990',2324911896942188981,'north-grid','analysis','running',NULL,5,'{"type":"availability","horizon_hours":2000,"runs":5,"seed":8,"mttf_hours":5000,"mttr_hours":9}',NULL,NULL,NULL,0,1,1,'viewer','1a606d8f24ef44afad79f51033d2c054',NULL,NULL,'2026-12-24 11:21:34.208472','2026-12-24 11:21:34.214254',NULL);
INSERT INTO "jobs" VALUES('36fd57285c084451a8a92362fa87e81c',935876711596593268,'roads','analysis','cancelled',NULL,NULL,'{"type":"upgrades"}',NULL,NULL,NULL,0,0,0,'viewer','78ba033c959348fdb79110698fad44fa',NULL,NULL,'2026-12-24 11:21:34.284798',NULL,'2026-12-24 11:21:34.297500');
INSERT INTO "jobs" VALUES('3ad24a72eb4d43de98a8bd0dc3c563ea',767108742129172835,'unsolved','solve','queued',0,NULL,NULL,NULL,NULL,NULL,0,0,0,'owner','0453218a43c44881bdc82d9f4e18813d',NULL,NULL,'2026-12-24 11:21:34.310421',NULL,NULL);
INSERT INTO "jobs" VALUES('d74761590b3b4f62975c6e437e4a8709',2324911896942188981,'north-grid','rebalance','queued',6,NULL,'[{"type":"repair","edge":"port-Köln","note":"welded"},{"type":"remove_edge","edge":"booster-farm"}]',NULL,NULL,NULL,0,0,0,'control-room','65eaf6baf0bc4dcf9b79320788e4dfb0','7d9d3b5d72d1d0967604131f05ab7ab2590333801d8d2269d7cbab6dc36e213f','f6c425e9a78238c89d409f1934e75f06109f265c566ad480b4c5b3249d18f96a','2026-12-24 11:21:34.334895',NULL,NULL);
INSERT INTO "jobs" VALUES('b2400dd92715493b98673855f27abd3e',2324911896942188981,'north-grid','rebalance','queued',7,NULL,'[{"type":"fail","edge":"booster-farm"}]',NULL,NULL,NULL,0,0,0,'control-room','552e4147683a438cb9e328ba4d12c2d0',NULL,NULL,'2026-12-24 11:21:34.342151',NULL,NULL);
INSERT INTO "jobs" VALUES('d41b8e440d78489a8122bf68a9119dcd',2324911896942188981,'north-grid','rebalance','queued',8,NULL,'[{"type":"add_edge","id":"relief","from":"booster","to":"works","capacity":2.5},{"type":"fail","edge":"import"}]',NULL,NULL,NULL,0,0,0,'control-room','e9f80d81c9d9414c9bcfed363aa708a9',NULL,NULL,'2026-12-24 11:21:34.348709',NULL,NULL);
INSERT INTO "jobs" VALUES('090dc1b4f7d04f0589a6c8a1b945a411',767108742129172835,'unsolved','rebalance','queued',1,NULL,'[{"type":"set_capacity","edge":"trunk","capacity":20},{"type":"set_demand","node":"farm","demand":2}]',NULL,NULL,NULL,0,0,0,'control-room','b946a16a4dc940c28d9653abcbb59cd4','d064daec13fa57a95bf33b93785186eb6a82fcd7efc98c8889c4a1b0913c43cf','17fa3578b6eb8563a1ab48711fc8498a67a004e9fe572f4f1b52f50c203f8837','2026-12-24 11:21:34.361025',NULL,NULL);
INSERT INTO "jobs" VALUES('4f07cc012ae9494ca338413d20537df8',2324911896942188981,'north-grid','what_if','queued',NULL,NULL,'[{"type":"fail","edge":"city-main"},{"type":"repair","edge":"port-Köln"}]',NULL,NULL,NULL,0,0,0,'viewer','c78a2f4135e04c649726f54debed9b9c',NULL,NULL,'2026-12-24 11:21:34.368343',NULL,NULL);
INSERT INTO "jobs" VALUES('260ea5581cc143bf8d49d00a2e839c5a',2324911896942188981,'north-grid','analysis','queued',NULL,NULL,'{"type":"criticality"}',NULL,NULL,NULL,0,0,0,'viewer','562b9ba6bfb748928c3a60f5123c6a3b',NULL,NULL,'2026-12-24 11:21:34.373098',NULL,NULL);
CREATE TABLE networks (
	id BIGINT NOT NULL, 
	name TEXT NOT NULL, 
	decimals SMALLINT NOT NULL, 
	accepted_revision INTEGER NOT NULL, 
	unit TEXT, 
	attributes TEXT, 
	warnings TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT networks_pkey PRIMARY KEY (id), 
	CONSTRAINT networks_name_key UNIQUE (name)
);
INSERT INTO "networks" VALUES(2324911896942188981,'north-grid',6,8,'GWh/d','{"owner":"Nordgas Süd","zones":[1,{"winter":true}]}','[]','2026-12-24 11:21:29.277963');
INSERT INTO "networks" VALUES(935876711596593268,'roads',0,3,NULL,NULL,'[]','2026-12-24 11:21:29.317083');
INSERT INTO "networks" VALUES(822465261397867208,'dosing µ 100%',9,3,NULL,NULL,'[]','2026-12-24 11:21:29.342856');
INSERT INTO "networks" VALUES(4399534629230664415,'town',3,1,'LPS',NULL,'["capacities assume a velocity of 1.5 m/s (the velocity option), and pumps are unlimited; pressures and patterns are ignored, so the flow is an upper bound"]','2026-12-24 11:21:29.362057');
INSERT INTO "networks" VALUES(767108742129172835,'unsolved',6,1,'GWh/d','{"owner":"Nordgas Süd","zones":[1,{"winter":true}]}','[]','2026-12-24 11:21:34.309979');
CREATE TABLE nodes (
	network_id BIGINT NOT NULL, 
	ordinal BIGINT NOT NULL, 
	since INTEGER NOT NULL, 
	until INTEGER NOT NULL, 
	removed BOOLEAN NOT NULL, 
	saturated BOOLEAN NOT NULL, 
	id TEXT NOT NULL, 
	capacity BIGINT NOT NULL, 
	through BOOLEAN NOT NULL, 
	failed BOOLEAN NOT NULL, 
	supply BIGINT NOT NULL, 
	demand BIGINT NOT NULL, 
	prime_ratio TEXT, 
	x DOUBLE, 
	y DOUBLE, 
	mttf_hours DOUBLE, 
	mttr_hours DOUBLE, 
	attributes TEXT, 
	flow BIGINT NOT NULL, 
	supplied BIGINT NOT NULL, 
	delivered BIGINT NOT NULL, 
	cut SMALLINT NOT NULL, 
	CONSTRAINT nodes_pkey PRIMARY KEY (id, network_id, until)
);
INSERT INTO "nodes" VALUES(4399534629230664415,1,0,2147483647,0,0,'J2',4000000000000000001,1,0,-1,30000,NULL,20.0,5.0,NULL,NULL,'{"type":"junction","elevation":12}',0,0,11781,0);
INSERT INTO "nodes" VALUES(4399534629230664415,3,0,2147483647,0,0,'T1',4000000000000000001,1,0,4000000000000000001,-1,NULL,30.0,5.0,NULL,NULL,'{"type":"tank","elevation":30}',0,0,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,5,0,1,0,0,'Köln',4000000000000000001,1,0,-1,45000000,NULL,NULL,NULL,NULL,NULL,NULL,0,0,38000000,0);
INSERT INTO "nodes" VALUES(2324911896942188981,2,0,1,0,0,'works',4000000000000000001,0,0,-1,33300000,NULL,10.5,-0.1,NULL,NULL,NULL,0,0,32000000,0);
INSERT INTO "nodes" VALUES(2324911896942188981,0,0,1,0,0,'well',4000000000000000001,1,0,60000000,-1,'0.8',9.25,53.5,NULL,NULL,'{"depth_m":2100.5}',0,45000000,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,3,0,1,0,0,'old-station',11000000,1,1,-1,-1,NULL,NULL,NULL,NULL,40.0,NULL,0,0,0,1);
INSERT INTO "nodes" VALUES(2324911896942188981,4,0,1,0,1,'port',4000000000000000001,1,0,25000000,-1,'0.975',NULL,NULL,NULL,NULL,NULL,0,25000000,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,1,0,1,0,1,'hub',70000000,1,0,-1,-1,NULL,9.75,53.125,900.0,18.5,NULL,70000000,0,0,1);
INSERT INTO "nodes" VALUES(2324911896942188981,1,1,2,0,0,'hub',70000000,1,0,-1,-1,NULL,9.75,53.125,900.0,18.5,NULL,25000000,0,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,1,2,2147483647,0,1,'hub',64500000,1,0,-1,-1,NULL,9.75,53.125,900.0,18.5,NULL,64500000,0,0,1);
INSERT INTO "nodes" VALUES(2324911896942188981,2,1,2,0,0,'works',4000000000000000001,0,0,-1,33300000,NULL,10.5,-0.1,NULL,NULL,NULL,0,0,25000000,0);
INSERT INTO "nodes" VALUES(2324911896942188981,0,1,2,0,0,'well',4000000000000000001,1,0,60000000,-1,'0.8',9.25,53.5,NULL,NULL,'{"depth_m":2100.5}',0,0,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,5,1,2,0,0,'Köln',4000000000000000001,1,0,-1,45000000,NULL,NULL,NULL,NULL,NULL,NULL,0,0,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,5,2,2147483647,0,0,'Köln',4000000000000000001,1,0,-1,45000000,NULL,NULL,NULL,NULL,NULL,NULL,0,0,31200000,0);
INSERT INTO "nodes" VALUES(2324911896942188981,3,1,2,0,0,'old-station',11000000,1,1,-1,-1,NULL,NULL,NULL,NULL,40.0,NULL,0,0,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,4,1,2,0,1,'port',4000000000000000001,1,0,25000000,-1,'0.975',NULL,NULL,NULL,NULL,NULL,0,25000000,0,2);
INSERT INTO "nodes" VALUES(2324911896942188981,4,2,3,0,1,'port',4000000000000000001,1,0,25000000,-1,'0.975',NULL,NULL,NULL,NULL,NULL,0,25000000,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,0,2,3,0,0,'well',4000000000000000001,1,0,60000000,-1,'0.8',9.25,53.5,NULL,NULL,'{"depth_m":2100.5}',0,39500000,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,0,3,2147483647,0,0,'well',4000000000000000001,1,0,60000000,-1,'0.8',9.25,53.5,NULL,NULL,'{"depth_m":2100.5}',0,34500000,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,17179869191,4,2147483647,0,0,'booster',5000000,1,0,-1,-1,NULL,9.9,53.2,NULL,7.0,'{"new":true}',3000000,0,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,4,3,4,0,0,'port',4000000000000000001,1,0,4000000000000000001,-1,'0.975',NULL,NULL,NULL,NULL,NULL,0,30000000,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,4,4,2147483647,0,0,'port',4000000000000000001,1,0,4000000000000000001,-1,'0.975',NULL,NULL,NULL,NULL,NULL,0,33000000,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,6,0,4,0,0,'farm',4000000000000000001,1,0,-1,8000000,NULL,NULL,NULL,NULL,NULL,NULL,0,0,0,0);
INSERT INTO "nodes" VALUES(2324911896942188981,6,4,2147483647,0,0,'farm',4000000000000000001,1,0,-1,8000000,NULL,NULL,NULL,NULL,NULL,NULL,0,0,3000000,0);
INSERT INTO "nodes" VALUES(2324911896942188981,2,2,5,0,1,'works',4000000000000000001,0,0,-1,33300000,NULL,10.5,-0.1,NULL,NULL,NULL,0,0,33300000,0);
INSERT INTO "nodes" VALUES(2324911896942188981,2,5,2147483647,0,0,'works',4000000000000000001,0,0,-1,41000000,NULL,10.5,-0.1,NULL,NULL,NULL,0,0,33300000,0);
INSERT INTO "nodes" VALUES(2324911896942188981,3,2,5,0,0,'old-station',11000000,1,1,-1,-1,NULL,NULL,NULL,NULL,40.0,NULL,0,0,0,1);
INSERT INTO "nodes" VALUES(2324911896942188981,3,5,2147483647,0,0,'old-station',11000000,1,1,-1,-1,NULL,NULL,NULL,NULL,40.0,NULL,0,0,0,0);
INSERT INTO "nodes" VALUES(935876711596593268,1,0,1,0,0,'2',4000000000000000001,1,0,-1,-1,NULL,NULL,NULL,NULL,NULL,NULL,0,0,0,0);
INSERT INTO "nodes" VALUES(935876711596593268,2,0,1,0,0,'3',4000000000000000001,1,0,-1,4000000000000000001,NULL,NULL,NULL,NULL,NULL,NULL,0,0,1550,0);
INSERT INTO "nodes" VALUES(935876711596593268,0,0,1,0,0,'1',4000000000000000001,0,0,4000000000000000001,-1,NULL,NULL,NULL,NULL,NULL,NULL,0,1550,0,0);
INSERT INTO "nodes" VALUES(935876711596593268,1,1,3,0,0,'2',4000000000000000001,1,1,-1,-1,NULL,NULL,NULL,NULL,NULL,NULL,0,0,0,1);
INSERT INTO "nodes" VALUES(935876711596593268,1,3,2147483647,0,0,'2',4000000000000000001,1,0,-1,-1,NULL,NULL,NULL,NULL,NULL,NULL,0,0,0,0);
INSERT INTO "nodes" VALUES(935876711596593268,0,1,3,0,0,'1',4000000000000000001,0,0,4000000000000000001,-1,NULL,NULL,NULL,NULL,NULL,NULL,0,0,0,0);
INSERT INTO "nodes" VALUES(935876711596593268,0,3,2147483647,0,0,'1',4000000000000000001,0,0,4000000000000000001,-1,NULL,NULL,NULL,NULL,NULL,NULL,0,1200,0,0);
INSERT INTO "nodes" VALUES(935876711596593268,2,1,3,0,0,'3',4000000000000000001,1,0,-1,4000000000000000001,NULL,NULL,NULL,NULL,NULL,NULL,0,0,0,0);
INSERT INTO "nodes" VALUES(935876711596593268,2,3,2147483647,0,0,'3',4000000000000000001,1,0,-1,4000000000000000001,NULL,NULL,NULL,NULL,NULL,NULL,0,0,1200,0);
INSERT INTO "nodes" VALUES(822465261397867208,0,2,3,0,0,'tank',4000000000000000001,1,0,4000000000000000001,-1,'0.123456789',NULL,NULL,NULL,NULL,NULL,0,123456789987654321,0,0);
INSERT INTO "nodes" VALUES(822465261397867208,0,3,2147483647,0,0,'tank',4000000000000000001,1,0,4000000000000000001,-1,'0.123456789',NULL,NULL,NULL,NULL,NULL,0,123456789987654322,0,0);
INSERT INTO "nodes" VALUES(822465261397867208,1,2,3,0,0,'mixer',4000000000000000001,1,0,-1,999999999999999999,NULL,NULL,NULL,NULL,NULL,NULL,0,0,123456789987654321,0);
INSERT INTO "nodes" VALUES(822465261397867208,1,3,2147483647,0,0,'mixer',4000000000000000001,1,0,-1,999999999999999999,NULL,NULL,NULL,NULL,NULL,NULL,0,0,123456789987654322,0);
INSERT INTO "nodes" VALUES(4399534629230664415,0,0,1,0,1,'J1',4000000000000000001,1,0,-1,12000,NULL,10.0,0.0,NULL,NULL,'{"type":"junction","elevation":10}',0,0,12000,4);
INSERT INTO "nodes" VALUES(4399534629230664415,0,1,2147483647,0,1,'J1',4000000000000000001,1,0,-1,14500,NULL,10.0,0.0,NULL,NULL,'{"type":"junction","elevation":10}',0,0,14500,4);
INSERT INTO "nodes" VALUES(4399534629230664415,2,0,1,0,0,'R1',4000000000000000001,1,0,4000000000000000001,-1,NULL,0.0,0.0,NULL,NULL,'{"type":"reservoir","head":50}',0,23781,0,0);
INSERT INTO "nodes" VALUES(4399534629230664415,2,1,2147483647,0,0,'R1',4000000000000000001,1,0,4000000000000000001,-1,NULL,0.0,0.0,NULL,NULL,'{"type":"reservoir","head":50}',0,26281,0,0);
CREATE TABLE states (
	network_id BIGINT NOT NULL, 
	revision INTEGER NOT NULL, 
	oldest_revision INTEGER NOT NULL, 
	nodes_changed_in INTEGER NOT NULL, 
	edge_removed_in INTEGER NOT NULL, 
	totals TEXT NOT NULL, 
	histograms TEXT NOT NULL, 
	lease TEXT, 
	lease_expires DOUBLE NOT NULL, 
	CONSTRAINT states_pkey PRIMARY KEY (network_id), 
	CONSTRAINT states_network_id_fkey FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "states" VALUES(2324911896942188981,5,0,5,5,'{"node_count":8,"edge_count":8,"max_flow":67.5,"prime_flow":59.775,"demand":94,"unserved":26.5}','{"event_latency_seconds":{"0.005":4,"sum":0.021495,"0.01":1},"event_nodes_visited":{"100":5,"sum":243.0}}',NULL,0.0);
INSERT INTO "states" VALUES(935876711596593268,3,0,3,0,'{"node_count":3,"edge_count":4,"max_flow":1200,"prime_flow":null,"demand":null,"unserved":null}','{"event_latency_seconds":{"0.005":2,"sum":0.0071389999999999995},"event_nodes_visited":{"100":2,"sum":34.0}}',NULL,0.0);
INSERT INTO "states" VALUES(822465261397867208,3,2,3,0,'{"node_count":2,"edge_count":2,"max_flow":123456789.987654322,"prime_flow":15241578.872123152236092058,"demand":999999999.999999999,"unserved":876543210.012345677}','{"event_latency_seconds":{"0.005":3,"sum":0.01015},"event_nodes_visited":{"10":3,"sum":10.0}}',NULL,0.0);
INSERT INTO "states" VALUES(4399534629230664415,1,0,1,0,'{"node_count":4,"edge_count":3,"max_flow":26.281,"prime_flow":null,"demand":44.5,"unserved":18.219}','{"event_latency_seconds":{"0.005":1,"sum":0.002408},"event_nodes_visited":{"10":1,"sum":3.0}}',NULL,0.0);
INSERT INTO "states" VALUES(767108742129172835,-1,0,0,0,'{"node_count":7,"edge_count":8,"max_flow":null,"prime_flow":null,"demand":null,"unserved":null}','{}',NULL,0.0);
CREATE TABLE steps (
	job_id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	network_id BIGINT NOT NULL, 
	kind TEXT NOT NULL, 
	revision INTEGER NOT NULL, 
	attempts INTEGER NOT NULL, 
	finished_at DATETIME, 
	result TEXT, 
	lease TEXT, 
	lease_expires DOUBLE NOT NULL, 
	CONSTRAINT steps_pkey PRIMARY KEY (job_id, number), 
	CONSTRAINT steps_job_id_fkey FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "steps" VALUES('94ec470046f3407ab7250264ec8ce990',-1,2324911896942188981,'analysis',5,1,'2026-12-24 11:21:34.218286',NULL,NULL,0.0);
INSERT INTO "steps" VALUES('94ec470046f3407ab7250264ec8ce990',0,2324911896942188981,'analysis',5,1,'2026-12-24 11:21:34.226338','{"full_value":74500000,"changes":344,"lost":{"0":9531818280805332,"1":25350258915464640,"2":19922781140400748,"3":32882971579146284,"4":20709663595266760},"effects":{"0":19742557628775600,"2":19899323001157412,"3":4969044876589623,"5":1177311433156830,"6":21223010170967824,"7":397577773432018,"9":40953501105173872}}',NULL,0.0);
INSERT INTO "steps" VALUES('94ec470046f3407ab7250264ec8ce990',-2,2324911896942188981,'analysis',5,0,NULL,NULL,NULL,0.0);
INSERT INTO "steps" VALUES('4f07cc012ae9494ca338413d20537df8',-1,2324911896942188981,'what_if',8,0,NULL,NULL,NULL,0.0);
INSERT INTO "steps" VALUES('260ea5581cc143bf8d49d00a2e839c5a',-1,2324911896942188981,'analysis',8,0,NULL,NULL,NULL,0.0);
CREATE TABLE uploads (
	network_id BIGINT NOT NULL, 
	kind TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	data BLOB NOT NULL, 
	CONSTRAINT uploads_pkey PRIMARY KEY (network_id, kind, number), 
	CONSTRAINT uploads_network_id_fkey FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "uploads" VALUES(767108742129172835,'nodes',0,X'97DC0010A477656C6CCF3782DACE9D900001C3C2CE03938700FFA3302E38CB4022800000000000CB404AC00000000000C0C0B27B2264657074685F6D223A323130302E357D00000000DC0010A3687562CE042C1D80C3C2FFFFC0CB4023800000000000CB404A900000000000CB408C200000000000CB4032800000000000C000000000DC0010A5776F726B73CF3782DACE9D900001C2C2FFCE01FC1E20C0CB4025000000000000CBBFB999999999999AC0C0C000000000DC0010AB6F6C642D73746174696F6ECE00A7D8C0C3C3FFFFC0C0C0C0CB4044000000000000C000000000DC0010A4706F7274CF3782DACE9D900001C3C2CE017D7840FFA5302E393735C0C0C0C0C000000000DC0010A54BC3B66C6ECF3782DACE9D900001C3C2FFCE02AEA540C0C0C0C0C0C000000000DC0010A46661726DCF3782DACE9D900001C3C2FFCE007A1200C0C0C0C0C0C000000000');
INSERT INTO "uploads" VALUES(767108742129172835,'edges',0,X'989DA57472756E6BA477656C6CA3687562CE03211620FFC2C2CB4089000000000000C0D9265B5B392E32352C35332E355D2C5B392E342C35332E335D2C5B392E37352C35332E3132355D5DC000009DA6696D706F7274A4706F7274A3687562CE01C9C380CE0040D990C2C2C0C0C0D9217B226E6F7465223A223D4131203C263E202769745C22732720313030255C6E227D00009DA9636974792D6D61696EA54BC3B66C6EA3687562CE0243D580FFC3C2CB4092C20000000000CB4028000000000000C0C000009DA473707572A3687562A5776F726B73CF3782DACE9D900001FFC2C2C0C0C0D9227B226361706163697479223A22756E6B6E6F776E222C226C616964223A313938377D00009DA3746965A5776F726B73A54BC3B66C6ECE00895440FFC2C2C0C0C0C000009DA6627970617373A4706F7274AB6F6C642D73746174696F6ECE00C65D40FFC2C2C0C0C0C000009DA96661726D2D6C696E65A46661726DA3687562CE000F4240CE005B8D81C2C2C0C0C0C000009DAA706F72742D4BC3B66C6EA4706F7274A54BC3B66C6ECE006ACFC0FFC2C3C0CB4008000000000000C0C00000');
CREATE UNIQUE INDEX jobs_by_revision ON jobs (network_id, revision);
CREATE UNIQUE INDEX jobs_by_idempotency_key ON jobs (idempotency_key) WHERE idempotency_key IS NOT NULL;
CREATE INDEX steps_to_do ON steps (kind, number) WHERE finished_at IS NULL;
CREATE UNIQUE INDEX api_keys_by_name ON api_keys (name) WHERE revoked_at IS NULL;
CREATE INDEX edges_current ON edges (network_id, ordinal) WHERE until = 2147483647;
CREATE INDEX edges_past ON edges (network_id, until, ordinal) WHERE until < 2147483647;
CREATE INDEX edges_changed ON edges (network_id, since) WHERE since > 0;
CREATE INDEX edges_in_cut ON edges (network_id, until) WHERE cut <> 0;
CREATE INDEX edges_failed ON edges (network_id, until) WHERE failed;
CREATE INDEX nodes_current ON nodes (network_id, ordinal) WHERE until = 2147483647;
CREATE INDEX nodes_past ON nodes (network_id, until, ordinal) WHERE until < 2147483647;
CREATE INDEX nodes_changed ON nodes (network_id, since) WHERE since > 0;
CREATE INDEX nodes_in_cut ON nodes (network_id, until) WHERE cut <> 0;
CREATE INDEX nodes_failed ON nodes (network_id, until) WHERE failed;
COMMIT;
