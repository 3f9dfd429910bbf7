PRAGMA application_id = 1396984391;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "about" VALUES('settings','{"solvers":["sum.py"],"puzzles":["tests"],"plugins":[],"time_limit":null,"wall_limit":null,"memory_limit":null,"stack_limit":null,"output_limit":null,"sandbox":"auto","allow_processes":false,"repeats":1,"seed":0,"jobs":null,"cluster":null,"rank":"solved","out":"sums","resume":false,"variant":null,"box":null,"alphabet":null,"layout":null,"column":null,"limit":null,"sample":null,"only":[],"shuffle":false,"format":"auto","strict":false,"compare":null,"tolerance":null,"checker":"check.py","interactor":null,"protocol":null,"languages":{},"dialects":{},"sweep":[],"generate":[]}');
INSERT INTO "about" VALUES('flags','{"checker":"check.py","out":"sums","puzzles":["tests"],"solvers":["sum.py"]}');
INSERT INTO "about" VALUES('directory','"/contest"');
INSERT INTO "about" VALUES('started','"2026-12-20T06:06:19+00:00"');
INSERT INTO "about" VALUES('machine','{"name":"laptop","processor":"AMD EPYC","system":"Linux 6.18","python":"3.11.7","cores":2}');
INSERT INTO "about" VALUES('sandbox','{"mode":"auto","active":["files","file metadata","network","signals","tracing","processes"],"missing":{}}');
INSERT INTO "about" VALUES('version','"0.1.0"');
INSERT INTO "about" VALUES('config','null');
INSERT INTO "about" VALUES('planned','2');
CREATE TABLE puzzles (name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL);
INSERT INTO "puzzles" VALUES('1','e55e65a413a64a773b5c5de090af5949','{"set":"tests","kind":"testcase","input":"1 2\n","answer":"3\n"}');
INSERT INTO "puzzles" VALUES('2','4e52df40d891a198f62c8872491a9575','{"set":"tests","kind":"testcase","input":"2 2\n","answer":"5\n"}');
CREATE TABLE runs (
        key TEXT NOT NULL, position INTEGER, solver_digest TEXT NOT NULL, puzzle_digest TEXT NOT NULL,
        solver TEXT NOT NULL, puzzle TEXT NOT NULL, repeat INTEGER NOT NULL, seed INTEGER NOT NULL,
        verdict TEXT NOT NULL, cpu_s REAL NOT NULL, wall_s REAL NOT NULL, memory_mb REAL NOT NULL,
        message TEXT NOT NULL, stats TEXT NOT NULL, time_limit REAL NOT NULL, points REAL NOT NULL,
        dialect TEXT NOT NULL, attempts INTEGER NOT NULL, machine TEXT NOT NULL, processor TEXT NOT NULL,
        detail TEXT NOT NULL
    );
INSERT INTO "runs" VALUES('5c48dbea00e1bc6d0581513c3f58f583',1,'8bc384e962235f8331fc58c9d94f9eeb','4e52df40d891a198f62c8872491a9575','sum.py','2',1,495460428,'WA',0.020244,0.022027,9.74,'the checker rejected the output','{}',2.0,0.0,'',1,'laptop','AMD EPYC','{"stdout":"4\n"}');
INSERT INTO "runs" VALUES('e1a4edd92f2f3b87fc32a076437ce62e',0,'8bc384e962235f8331fc58c9d94f9eeb','e55e65a413a64a773b5c5de090af5949','sum.py','1',1,235517913,'AC',0.018198,0.01893,9.74,'','{}',2.0,1.0,'',1,'laptop','AMD EPYC','{}');
CREATE TABLE solvers (name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL);
INSERT INTO "solvers" VALUES('sum.py','8bc384e962235f8331fc58c9d94f9eeb','{"kind":"program","language":"python","spec":"sum.py"}');
COMMIT;
