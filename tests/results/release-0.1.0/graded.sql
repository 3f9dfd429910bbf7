PRAGMA application_id = 1396984391;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "about" VALUES('settings','{"solvers":["class"],"puzzles":["4x4"],"plugins":[],"time_limit":null,"wall_limit":null,"memory_limit":null,"stack_limit":null,"output_limit":null,"sandbox":"auto","allow_processes":false,"repeats":1,"seed":2115725794,"jobs":null,"cluster":null,"rank":"solved","out":"graded","resume":true,"variant":null,"box":null,"alphabet":null,"layout":null,"column":null,"limit":null,"sample":null,"only":[],"shuffle":true,"format":"auto","strict":false,"compare":null,"tolerance":null,"checker":null,"interactor":null,"protocol":null,"languages":{},"dialects":{},"sweep":[],"generate":[]}');
INSERT INTO "about" VALUES('flags','{}');
INSERT INTO "about" VALUES('directory','"/contest"');
INSERT INTO "about" VALUES('started','"2026-12-20T06:06:20+00:00"');
INSERT INTO "about" VALUES('machine','{"name":"laptop","processor":"AMD EPYC","system":"Linux 6.18","python":"3.11.7","cores":2}');
INSERT INTO "about" VALUES('sandbox','{"mode":"auto","active":["files","file metadata","network","signals","tracing","processes"],"missing":{}}');
INSERT INTO "about" VALUES('version','"0.1.0"');
INSERT INTO "about" VALUES('grading','true');
INSERT INTO "about" VALUES('config','null');
INSERT INTO "about" VALUES('planned','4');
CREATE TABLE puzzles (name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL);
INSERT INTO "puzzles" VALUES('4x4#1','264dc67c82c479207b8accdf2f8d0850','{"set":"4x4","kind":"sudoku","size":4,"box":[2,2],"variant":"classic","givens":5,"density":31,"grid":[3,0,0,0,0,4,0,3,0,0,1,0,4,0,0,0],"extra_units":[]}');
INSERT INTO "puzzles" VALUES('4x4#2','521a40bf54f797fc4951214c5e901c7c','{"set":"4x4","kind":"sudoku","size":4,"box":[2,2],"variant":"classic","givens":5,"density":31,"grid":[0,0,1,0,2,0,0,0,3,0,0,0,0,2,0,3],"extra_units":[]}');
CREATE TABLE runs (
        key TEXT NOT NULL, position INTEGER, solver_digest TEXT NOT NULL, puzzle_digest TEXT NOT NULL,
        solver TEXT NOT NULL, puzzle TEXT NOT NULL, repeat INTEGER NOT NULL, seed INTEGER NOT NULL,
        verdict TEXT NOT NULL, cpu_s REAL NOT NULL, wall_s REAL NOT NULL, memory_mb REAL NOT NULL,
        message TEXT NOT NULL, stats TEXT NOT NULL, time_limit REAL NOT NULL, points REAL NOT NULL,
        dialect TEXT NOT NULL, attempts INTEGER NOT NULL, machine TEXT NOT NULL, processor TEXT NOT NULL,
        detail TEXT NOT NULL
    );
INSERT INTO "runs" VALUES('5c997aa349d1879613373ac0686f265a',0,'2fe37e5152e2195574a758a6f01da77f','264dc67c82c479207b8accdf2f8d0850','ann','4x4#1',1,1857610046,'AC',0.020831,0.022021,9.83,'','{}',2.0,1.0,'dash',1,'laptop','AMD EPYC','{"grid":[3,2,4,1,1,4,2,3,2,3,1,4,4,1,3,2],"clashes":[]}');
INSERT INTO "runs" VALUES('46891226bba75f76350ca85784b288b1',2,'2fe37e5152e2195574a758a6f01da77f','521a40bf54f797fc4951214c5e901c7c','ann','4x4#2',1,155036268,'AC',0.018937,0.019849,9.83,'','{}',2.0,1.0,'dash',1,'laptop','AMD EPYC','{"grid":[4,3,1,2,2,1,3,4,3,4,2,1,1,2,4,3],"clashes":[]}');
INSERT INTO "runs" VALUES('da7076d854fe87fd84d76d5d398351fc',1,'bcd7f6111490745f71a06f695afb04ba','264dc67c82c479207b8accdf2f8d0850','bob','4x4#1',1,1857610046,'RE',0.02019,0.021154,9.93,'exit status 1
Traceback (most recent call last):
  File "bob.py", line 1, in <module>
    print(1 / 0)
          ~~^~~
ZeroDivisionError: division by zero','{}',2.0,0.0,'dash',1,'laptop','AMD EPYC','{"stderr":"Traceback (most recent call last):\n  File \"bob.py\", line 1, in <module>\n    print(1 / 0)\n          ~~^~~\nZeroDivisionError: division by zero\n"}');
INSERT INTO "runs" VALUES('f10cc331657f04e51ecddcbbd0c1ff23',3,'bcd7f6111490745f71a06f695afb04ba','521a40bf54f797fc4951214c5e901c7c','bob','4x4#2',1,155036268,'RE',0.024746,0.028082,9.83,'exit status 1
Traceback (most recent call last):
  File "bob.py", line 1, in <module>
    print(1 / 0)
          ~~^~~
ZeroDivisionError: division by zero','{}',2.0,0.0,'dash',1,'laptop','AMD EPYC','{"stderr":"Traceback (most recent call last):\n  File \"bob.py\", line 1, in <module>\n    print(1 / 0)\n          ~~^~~\nZeroDivisionError: division by zero\n"}');
CREATE TABLE solvers (name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL);
INSERT INTO "solvers" VALUES('ann','2fe37e5152e2195574a758a6f01da77f','{"kind":"program","language":"python","spec":"ann"}');
INSERT INTO "solvers" VALUES('bob','bcd7f6111490745f71a06f695afb04ba','{"kind":"program","language":"python","spec":"bob"}');
COMMIT;
