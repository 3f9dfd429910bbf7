PRAGMA application_id = 1396984391;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "about" VALUES('settings','{"solvers":["class/ann.py","class/bob.py","guess.py:preset=keen","guess.py:tries=3"],"puzzles":["clash.txt"],"plugins":[],"time_limit":null,"wall_limit":null,"memory_limit":null,"stack_limit":null,"output_limit":null,"sandbox":"auto","allow_processes":false,"repeats":1,"seed":7,"jobs":null,"cluster":null,"rank":"solved","out":"sudoku","resume":false,"variant":null,"box":null,"alphabet":null,"layout":null,"column":null,"limit":null,"sample":null,"only":[],"shuffle":true,"format":"auto","strict":false,"compare":null,"tolerance":null,"checker":null,"interactor":null,"protocol":null,"languages":{},"dialects":{},"sweep":[],"generate":[{"size":4,"difficulty":"easy","count":2},{"size":4,"unsolvable":true,"count":1}]}');
INSERT INTO "about" VALUES('flags','{"out":"sudoku"}');
INSERT INTO "about" VALUES('directory','"/contest"');
INSERT INTO "about" VALUES('started','"2026-12-20T06:06:17+00:00"');
INSERT INTO "about" VALUES('machine','{"name":"laptop","processor":"AMD EPYC","system":"Linux 6.18","python":"3.11.7","cores":2}');
INSERT INTO "about" VALUES('sandbox','{"mode":"auto","active":["files","file metadata","network","signals","tracing","processes"],"missing":{}}');
INSERT INTO "about" VALUES('version','"0.1.0"');
INSERT INTO "about" VALUES('config','"sudoku.toml"');
INSERT INTO "about" VALUES('planned','16');
CREATE TABLE puzzles (name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL);
INSERT INTO "puzzles" VALUES('clash#1','9958db9f2be06973e7a4aaa75e61b656','{"set":"clash","kind":"sudoku","size":4,"box":[2,2],"variant":"classic","givens":2,"density":12,"grid":[0,0,0,0,0,0,1,1,0,0,0,0,0,0,0,0],"extra_units":[]}');
INSERT INTO "puzzles" VALUES('4x4-easy#1','0435ec12c3932da557a15caecfabbfb2','{"set":"4x4-easy","kind":"sudoku","size":4,"box":[2,2],"variant":"classic","givens":4,"density":25,"grid":[0,0,0,0,2,1,0,0,0,0,0,0,0,0,4,2],"extra_units":[]}');
INSERT INTO "puzzles" VALUES('4x4-easy#2','e9679cac71a8b0014a6c1d6f17ae0019','{"set":"4x4-easy","kind":"sudoku","size":4,"box":[2,2],"variant":"classic","givens":4,"density":25,"grid":[0,0,0,0,0,1,4,0,0,0,0,0,0,3,0,2],"extra_units":[]}');
INSERT INTO "puzzles" VALUES('4x4-unsolvable#1','e11f4b229c9768c0ca104c4e60bb72fc','{"set":"4x4-unsolvable","kind":"sudoku","size":4,"box":[2,2],"variant":"classic","givens":5,"density":31,"grid":[0,3,0,1,2,0,0,0,0,0,4,0,0,0,0,3],"extra_units":[]}');
CREATE TABLE runs (
        key TEXT NOT NULL, position INTEGER, solver_digest TEXT NOT NULL, puzzle_digest TEXT NOT NULL,
        solver TEXT NOT NULL, puzzle TEXT NOT NULL, repeat INTEGER NOT NULL, seed INTEGER NOT NULL,
        verdict TEXT NOT NULL, cpu_s REAL NOT NULL, wall_s REAL NOT NULL, memory_mb REAL NOT NULL,
        message TEXT NOT NULL, stats TEXT NOT NULL, time_limit REAL NOT NULL, points REAL NOT NULL,
        dialect TEXT NOT NULL, attempts INTEGER NOT NULL, machine TEXT NOT NULL, processor TEXT NOT NULL,
        detail TEXT NOT NULL
    );
INSERT INTO "runs" VALUES('ca434ffd9ab604af0ea7f4be0e849ecc',0,'2fe37e5152e2195574a758a6f01da77f','9958db9f2be06973e7a4aaa75e61b656','ann.py','clash#1',1,2100343072,'AC',0.021433,0.022692,9.92,'no solution, rightly: the givens clash','{}',2.0,1.0,'dash',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('a2096baebdc5eb1c70436dcb443b7dd3',1,'bcd7f6111490745f71a06f695afb04ba','9958db9f2be06973e7a4aaa75e61b656','bob.py','clash#1',1,2100343072,'RE',0.019248,0.020162,9.9,'exit status 1
Traceback (most recent call last):
  File "bob.py", line 1, in <module>
    print(1 / 0)
          ~~^~~
ZeroDivisionError: division by zero','{}',2.0,0.0,'dash',1,'laptop','AMD EPYC','{"stderr":"Traceback (most recent call last):\n  File \"bob.py\", line 1, in <module>\n    print(1 / 0)\n          ~~^~~\nZeroDivisionError: division by zero\n"}');
INSERT INTO "runs" VALUES('3ae08740bdb0f1c19fea0dc087966d26',2,'ae334d175c833fb1cb55ca79d2046b87','9958db9f2be06973e7a4aaa75e61b656','guess.py:preset=keen','clash#1',1,2100343072,'GAVE_UP',0.000879,0.001023,2.99,'the solver gave up','{"tries":9}',2.0,0.0,'',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('895f48406910c50c8864333411d040dc',4,'2fe37e5152e2195574a758a6f01da77f','0435ec12c3932da557a15caecfabbfb2','ann.py','4x4-easy#1',1,1778057789,'AC',0.02481,0.02601,9.92,'','{}',2.0,1.0,'dash',1,'laptop','AMD EPYC','{"grid":[3,4,2,1,2,1,3,4,4,2,1,3,1,3,4,2],"clashes":[]}');
INSERT INTO "runs" VALUES('c8ccb8c791015b1e29fb5d3670185f1c',5,'bcd7f6111490745f71a06f695afb04ba','0435ec12c3932da557a15caecfabbfb2','bob.py','4x4-easy#1',1,1778057789,'RE',0.023257,0.024603,9.92,'exit status 1
Traceback (most recent call last):
  File "bob.py", line 1, in <module>
    print(1 / 0)
          ~~^~~
ZeroDivisionError: division by zero','{}',2.0,0.0,'dash',1,'laptop','AMD EPYC','{"stderr":"Traceback (most recent call last):\n  File \"bob.py\", line 1, in <module>\n    print(1 / 0)\n          ~~^~~\nZeroDivisionError: division by zero\n"}');
INSERT INTO "runs" VALUES('66d373113f9a77cd4dd1c175c4992c96',6,'ae334d175c833fb1cb55ca79d2046b87','0435ec12c3932da557a15caecfabbfb2','guess.py:preset=keen','4x4-easy#1',1,1778057789,'GAVE_UP',0.000895,0.001073,2.99,'the solver gave up','{"tries":9}',2.0,0.0,'',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('8ee643d46842dc54eb11c0499e3e5f6b',7,'cdc2792250c233c5d9981fdc3c9d5e71','0435ec12c3932da557a15caecfabbfb2','guess.py:tries=3','4x4-easy#1',1,1778057789,'GAVE_UP',0.000963,0.001101,2.99,'the solver gave up','{"tries":3}',2.0,0.0,'',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('f563fb5f426f10ec8d1255c95228048a',3,'cdc2792250c233c5d9981fdc3c9d5e71','9958db9f2be06973e7a4aaa75e61b656','guess.py:tries=3','clash#1',1,2100343072,'GAVE_UP',0.000742,0.000852,2.99,'the solver gave up','{"tries":3}',2.0,0.0,'',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('fef9e179692acc64d17252611ad47d34',8,'2fe37e5152e2195574a758a6f01da77f','e9679cac71a8b0014a6c1d6f17ae0019','ann.py','4x4-easy#2',1,902210022,'AC',0.0238,0.02518,9.92,'','{}',2.0,1.0,'dash',1,'laptop','AMD EPYC','{"grid":[3,4,2,1,2,1,4,3,1,2,3,4,4,3,1,2],"clashes":[]}');
INSERT INTO "runs" VALUES('19dfa9d0a3ef6d292215800da489374f',9,'bcd7f6111490745f71a06f695afb04ba','e9679cac71a8b0014a6c1d6f17ae0019','bob.py','4x4-easy#2',1,902210022,'RE',0.020158,0.021141,9.9,'exit status 1
Traceback (most recent call last):
  File "bob.py", line 1, in <module>
    print(1 / 0)
          ~~^~~
ZeroDivisionError: division by zero','{}',2.0,0.0,'dash',1,'laptop','AMD EPYC','{"stderr":"Traceback (most recent call last):\n  File \"bob.py\", line 1, in <module>\n    print(1 / 0)\n          ~~^~~\nZeroDivisionError: division by zero\n"}');
INSERT INTO "runs" VALUES('9d1fbabeb50afba7fc76f78a2a73baf2',10,'ae334d175c833fb1cb55ca79d2046b87','e9679cac71a8b0014a6c1d6f17ae0019','guess.py:preset=keen','4x4-easy#2',1,902210022,'GAVE_UP',0.00089,0.001013,2.99,'the solver gave up','{"tries":9}',2.0,0.0,'',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('99acaa0f3e211bfdecd3ce2c36e73bff',11,'cdc2792250c233c5d9981fdc3c9d5e71','e9679cac71a8b0014a6c1d6f17ae0019','guess.py:tries=3','4x4-easy#2',1,902210022,'GAVE_UP',0.000713,0.000811,2.99,'the solver gave up','{"tries":3}',2.0,0.0,'',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('2fee64978d9345fa40e853d9badc9110',13,'bcd7f6111490745f71a06f695afb04ba','e11f4b229c9768c0ca104c4e60bb72fc','bob.py','4x4-unsolvable#1',1,2055389906,'RE',0.018663,0.019775,9.9,'exit status 1
Traceback (most recent call last):
  File "bob.py", line 1, in <module>
    print(1 / 0)
          ~~^~~
ZeroDivisionError: division by zero','{}',2.0,0.0,'dash',1,'laptop','AMD EPYC','{"stderr":"Traceback (most recent call last):\n  File \"bob.py\", line 1, in <module>\n    print(1 / 0)\n          ~~^~~\nZeroDivisionError: division by zero\n"}');
INSERT INTO "runs" VALUES('19262571c88529a42252c0143621dc94',12,'2fe37e5152e2195574a758a6f01da77f','e11f4b229c9768c0ca104c4e60bb72fc','ann.py','4x4-unsolvable#1',1,2055389906,'AC',0.02262,0.023887,9.92,'no solution, rightly','{}',2.0,1.0,'dash',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('4dd0b27a36b14cd34b9406ca83dd117e',15,'cdc2792250c233c5d9981fdc3c9d5e71','e11f4b229c9768c0ca104c4e60bb72fc','guess.py:tries=3','4x4-unsolvable#1',1,2055389906,'GAVE_UP',0.000781,0.00088,2.99,'the solver gave up','{"tries":3}',2.0,0.0,'',1,'laptop','AMD EPYC','{}');
INSERT INTO "runs" VALUES('01fe12a2f474844a083f13e85834bba6',14,'ae334d175c833fb1cb55ca79d2046b87','e11f4b229c9768c0ca104c4e60bb72fc','guess.py:preset=keen','4x4-unsolvable#1',1,2055389906,'GAVE_UP',0.000871,0.000988,2.99,'the solver gave up','{"tries":9}',2.0,0.0,'',1,'laptop','AMD EPYC','{}');
CREATE TABLE solvers (name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL);
INSERT INTO "solvers" VALUES('ann.py','2fe37e5152e2195574a758a6f01da77f','{"kind":"program","language":"python","spec":"class/ann.py"}');
INSERT INTO "solvers" VALUES('bob.py','bcd7f6111490745f71a06f695afb04ba','{"kind":"program","language":"python","spec":"class/bob.py"}');
INSERT INTO "solvers" VALUES('guess.py:preset=keen','ae334d175c833fb1cb55ca79d2046b87','{"kind":"plugin","solver":"guess","parameters":{"tries":9},"spec":"guess.py:preset=keen"}');
INSERT INTO "solvers" VALUES('guess.py:tries=3','cdc2792250c233c5d9981fdc3c9d5e71','{"kind":"plugin","solver":"guess","parameters":{"tries":3},"spec":"guess.py:tries=3"}');
COMMIT;
