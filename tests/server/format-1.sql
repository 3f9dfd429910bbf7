-- The store of a small live contest, in format 1.
PRAGMA application_id = 1396984396;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "about" VALUES('secret','"b8c54819fe05e73fc6ad7bfa1c93c78542c9d1fa67c96b73cf8c973259aa976f"');
INSERT INTO "about" VALUES('seed','1337747572612221632');
INSERT INTO "about" VALUES('first served','1797848790056');
INSERT INTO "about" VALUES('languages','["python","pypy","c","cpp","java","rust","go","javascript","ruby","pascal","php","lua","perl","prolog"]');
INSERT INTO "about" VALUES('circumstances','{"settings":{"solvers":[],"sweep":[],"puzzles":[],"generate":[],"limit":null,"sample":null,"only":[],"shuffle":false,"time_limit":null,"wall_limit":null,"memory_limit":null,"stack_limit":null,"output_limit":null,"sandbox":"require","allow_processes":false,"args":null,"input_file":null,"output_file":null,"call":null,"driver":null,"provide":[],"include":[],"define":[],"repeats":1,"seed":1337747572612221632,"jobs":2,"cluster":null,"plugins":[],"languages":{},"rank":"solved","objective":null,"out":null,"resume":false},"sandbox":{"mode":"require","active":["files","file metadata","network","signals","tracing","processes"],"missing":{}},"machine":{"name":"vm","processor":"AMD EPYC","system":"Linux 6.18.44-fc-v3296","python":"3.11.7","cores":2},"version":"0.1.0","from_python":["solvers","puzzles"],"directory":"/round"}');
INSERT INTO "about" VALUES('scoring','{"name":"points","kind":"score"}');
INSERT INTO "about" VALUES('accounts hashed','[94,1797848789244033568]');
INSERT INTO "about" VALUES('schedule','{"planned_start":1797848790056,"started_early":null,"extension":0,"ended_early":1797848791918,"frozen":null,"thawed":null}');
CREATE TABLE accounts (
    username TEXT PRIMARY KEY, name TEXT NOT NULL, role TEXT NOT NULL, password_hash TEXT NOT NULL,
    joined INTEGER NOT NULL, listed INTEGER NOT NULL, suspended INTEGER NOT NULL
);
INSERT INTO "accounts" VALUES('jury','Jury','jury','scrypt$16384$8$1$b2a56cbf6a7146d6b4eeafecf46a4cee$de65524962b58e75d1a5414fcc2e90069b5a32d630e2fcf773db77d873ca5b03',0,1,0);
INSERT INTO "accounts" VALUES('red','Red','team','scrypt$16384$8$1$75121a2831e2ee6140720b91b7a2837d$1db234caaa0b0ef5c109ffc043774cfa971636e860b4d218eaaeb824f7f5bc00',0,1,0);
INSERT INTO "accounts" VALUES('blue','Blue','team','scrypt$16384$8$1$d310537ad121b77c82b0172885945237$52aa6569ef7d66423c896c573f178458cefb6bdf802bfbb005d7725005e080c8',0,1,0);
CREATE TABLE cases (
    name TEXT NOT NULL, digest TEXT NOT NULL, about TEXT NOT NULL, kind TEXT NOT NULL,
    PRIMARY KEY (name, digest)
);
INSERT INTO "cases" VALUES('sample/1','b271ac80c2bd7c7fe998033e11971e2e','{"set":"sample","kind":"testcase","input":"2 3\n","answer":"5\n"}','testcases');
INSERT INTO "cases" VALUES('secret/1','aceec314e9972383b72f759a93866a4a','{"set":"secret","kind":"testcase","input":"40 2\n","answer":"42\n"}','testcases');
INSERT INTO "cases" VALUES('secret/2','a88431b007ae3b31ef7d885baca9db11','{"set":"secret","kind":"testcase","input":"710001 20002\n","answer":"730003\n"}','testcases');
CREATE TABLE clarifications (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, text TEXT NOT NULL, sender TEXT, recipient TEXT,
    problem TEXT, reply_to INTEGER
);
INSERT INTO "clarifications" VALUES(1,1797848791792,'Are the numbers whole?','red',NULL,NULL,NULL);
INSERT INTO "clarifications" VALUES(2,1797848791802,'Yes.',NULL,'red',NULL,1);
CREATE TABLE files (
    submission INTEGER NOT NULL, path TEXT NOT NULL, content BLOB NOT NULL, PRIMARY KEY (submission, path)
);
INSERT INTO "files" VALUES(1,'a.py',X'7072696E7428343229');
INSERT INTO "files" VALUES(2,'a.py',X'7072696E742837333030303329');
INSERT INTO "files" VALUES(3,'a.py',X'7072696E7428');
INSERT INTO "files" VALUES(4,'a.py',X'7072696E742873756D286D617028696E742C20696E70757428292E73706C69742829292929');
INSERT INTO "files" VALUES(5,'a.py',X'7072696E7428343229');
CREATE TABLE judgings (
    submission INTEGER NOT NULL, verdict TEXT NOT NULL, started INTEGER NOT NULL, ended INTEGER NOT NULL,
    score REAL NOT NULL, subtasks TEXT NOT NULL, passed INTEGER NOT NULL, run_count INTEGER NOT NULL,
    slowest_s REAL NOT NULL, problem_digest TEXT NOT NULL, final INTEGER NOT NULL, rejudging INTEGER,
    current INTEGER NOT NULL, number INTEGER NOT NULL, message TEXT NOT NULL, PRIMARY KEY (submission, number)
);
INSERT INTO "judgings" VALUES(1,'WA',1797848790795,1797848791364,30.0,'{"secret/1":30.0,"secret/2":0.0}',1,3,0.028219,'e2380468ba925b511942fa2f01a991d0',0,NULL,0,1,'');
INSERT INTO "judgings" VALUES(2,'WA',1797848791406,1797848791560,70.0,'{"secret/1":0.0,"secret/2":70.0}',1,3,0.032214,'e2380468ba925b511942fa2f01a991d0',0,NULL,1,1,'');
INSERT INTO "judgings" VALUES(3,'CE',1797848791575,1797848791605,0.0,'{}',0,0,0.0,'e2380468ba925b511942fa2f01a991d0',0,NULL,1,1,'  File "a.py", line 1
    print(
         ^
SyntaxError: ''('' was never closed');
INSERT INTO "judgings" VALUES(4,'AC',1797848791618,1797848791669,0.0,'{}',1,1,0.022445,'e2380468ba925b511942fa2f01a991d0',0,NULL,1,1,'');
INSERT INTO "judgings" VALUES(5,'WA',1797848791682,1797848791785,30.0,'{"secret/1":30.0,"secret/2":0.0}',1,3,0.029563,'e2380468ba925b511942fa2f01a991d0',0,NULL,1,1,'');
INSERT INTO "judgings" VALUES(1,'WA',1797848791813,1797848791897,30.0,'{"secret/1":30.0,"secret/2":0.0}',1,3,0.022523,'e2380468ba925b511942fa2f01a991d0',0,1,1,2,'');
CREATE TABLE problems (label TEXT PRIMARY KEY, about TEXT NOT NULL);
INSERT INTO "problems" VALUES('A','{"label":"A","name":"sum","digest":"e2380468ba925b511942fa2f01a991d0","time_limit":2.0,"memory_limit":512,"output_limit":64,"case_count":3,"can_be_tried":true,"max_score":100.0,"subtasks":{"secret/1":30.0,"secret/2":70.0},"minimised":[],"samples":[["sample/1","2 3\n","5\n"]],"statement":"","notes":[],"source":"sum"}');
CREATE TABLE rejudgings (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, description TEXT NOT NULL, jobs TEXT NOT NULL,
    outcome TEXT  -- "applied" or "cancelled", and NULL while it is open
);
INSERT INTO "rejudgings" VALUES(1,1797848791809,'submission 1','[[1,false]]','applied');
CREATE TABLE runs (
    submission INTEGER NOT NULL, number INTEGER NOT NULL, case_digest TEXT NOT NULL,
    is_public INTEGER NOT NULL,
    solver TEXT NOT NULL, puzzle TEXT NOT NULL, repeat INTEGER NOT NULL, seed INTEGER NOT NULL, verdict TEXT NOT NULL, cpu_s REAL NOT NULL, wall_s REAL NOT NULL, memory_mb REAL NOT NULL, message TEXT NOT NULL, stats TEXT NOT NULL, time_limit REAL NOT NULL, points REAL NOT NULL, dialect TEXT NOT NULL, attempts INTEGER NOT NULL, machine TEXT NOT NULL, processor TEXT NOT NULL, detail TEXT NOT NULL
);
INSERT INTO "runs" VALUES(1,1,'b271ac80c2bd7c7fe998033e11971e2e',1,'red','sample/1',1,1374721011,'WA',0.024564,0.028981,8.45,'line 1: expected ''5'', found ''42''','{}',2.0,0.0,'',1,'vm','AMD EPYC','{"stdout":"42\n","difference":{"expected":{"line":1,"before":"","after":"5"},"output":{"line":1,"before":"","after":"42"}}}');
INSERT INTO "runs" VALUES(1,1,'aceec314e9972383b72f759a93866a4a',0,'red','secret/1',1,1775066457,'AC',0.028219,0.05384,8.39,'','{}',2.0,1.0,'',1,'vm','AMD EPYC','{}');
INSERT INTO "runs" VALUES(1,1,'a88431b007ae3b31ef7d885baca9db11',0,'red','secret/2',1,385421053,'WA',0.025553,0.029725,8.37,'line 1: expected ''730003'', found ''42''','{}',2.0,0.0,'',1,'vm','AMD EPYC','{"stdout":"42\n","difference":{"expected":{"line":1,"before":"","after":"730003"},"output":{"line":1,"before":"","after":"42"}}}');
INSERT INTO "runs" VALUES(2,1,'b271ac80c2bd7c7fe998033e11971e2e',1,'red','sample/1',1,1374721011,'WA',0.031212,0.035944,8.39,'line 1: expected ''5'', found ''730003''','{}',2.0,0.0,'',1,'vm','AMD EPYC','{"stdout":"730003\n","difference":{"expected":{"line":1,"before":"","after":"5"},"output":{"line":1,"before":"","after":"730003"}}}');
INSERT INTO "runs" VALUES(2,1,'aceec314e9972383b72f759a93866a4a',0,'red','secret/1',1,1775066457,'WA',0.02445,0.061884,8.44,'line 1: expected ''42'', found ''730003''','{}',2.0,0.0,'',1,'vm','AMD EPYC','{"stdout":"730003\n","difference":{"expected":{"line":1,"before":"","after":"42"},"output":{"line":1,"before":"","after":"730003"}}}');
INSERT INTO "runs" VALUES(2,1,'a88431b007ae3b31ef7d885baca9db11',0,'red','secret/2',1,385421053,'AC',0.032214,0.037364,8.38,'','{}',2.0,1.0,'',1,'vm','AMD EPYC','{}');
INSERT INTO "runs" VALUES(4,1,'b271ac80c2bd7c7fe998033e11971e2e',1,'blue','sample/1',1,1374721011,'AC',0.022445,0.02571,8.56,'','{}',2.0,1.0,'',1,'vm','AMD EPYC','{}');
INSERT INTO "runs" VALUES(5,1,'b271ac80c2bd7c7fe998033e11971e2e',1,'blue','sample/1',1,1374721011,'WA',0.02314,0.026782,8.44,'line 1: expected ''5'', found ''42''','{}',2.0,0.0,'',1,'vm','AMD EPYC','{"stdout":"42\n","difference":{"expected":{"line":1,"before":"","after":"5"},"output":{"line":1,"before":"","after":"42"}}}');
INSERT INTO "runs" VALUES(5,1,'aceec314e9972383b72f759a93866a4a',0,'blue','secret/1',1,1775066457,'AC',0.029563,0.07023,8.39,'','{}',2.0,1.0,'',1,'vm','AMD EPYC','{}');
INSERT INTO "runs" VALUES(5,1,'a88431b007ae3b31ef7d885baca9db11',0,'blue','secret/2',1,385421053,'WA',0.023884,0.027552,8.45,'line 1: expected ''730003'', found ''42''','{}',2.0,0.0,'',1,'vm','AMD EPYC','{"stdout":"42\n","difference":{"expected":{"line":1,"before":"","after":"730003"},"output":{"line":1,"before":"","after":"42"}}}');
INSERT INTO "runs" VALUES(1,2,'b271ac80c2bd7c7fe998033e11971e2e',1,'red','sample/1',1,1374721011,'WA',0.022523,0.05337,8.46,'line 1: expected ''5'', found ''42''','{}',2.0,0.0,'',1,'vm','AMD EPYC','{"stdout":"42\n","difference":{"expected":{"line":1,"before":"","after":"5"},"output":{"line":1,"before":"","after":"42"}}}');
INSERT INTO "runs" VALUES(1,2,'aceec314e9972383b72f759a93866a4a',0,'red','secret/1',1,1775066457,'AC',0.020364,0.022728,8.43,'','{}',2.0,1.0,'',1,'vm','AMD EPYC','{}');
INSERT INTO "runs" VALUES(1,2,'a88431b007ae3b31ef7d885baca9db11',0,'red','secret/2',1,385421053,'WA',0.021858,0.028196,8.46,'line 1: expected ''730003'', found ''42''','{}',2.0,0.0,'',1,'vm','AMD EPYC','{"stdout":"42\n","difference":{"expected":{"line":1,"before":"","after":"730003"},"output":{"line":1,"before":"","after":"42"}}}');
CREATE TABLE sessions (token_hash TEXT PRIMARY KEY, username TEXT NOT NULL, expires INTEGER NOT NULL);
INSERT INTO "sessions" VALUES('3ecea56a24cb30d13f53b8c35265399ea540aff909d9dea2fae955a120bbd86a','red',1799058390580);
INSERT INTO "sessions" VALUES('f8f974d97c63b2d972de703e16bb7f1a2404e6371d40921cb146f4f66f52c37a','blue',1799058390712);
INSERT INTO "sessions" VALUES('3131c8332ae04b519a0d77e58053a0d8d487691564a1fc00df351b4f7d06efdc','jury',1799058390782);
CREATE TABLE submissions (
    id INTEGER PRIMARY KEY, username TEXT NOT NULL, problem TEXT NOT NULL, language TEXT NOT NULL,
    time INTEGER NOT NULL, entry_point TEXT NOT NULL, is_trial INTEGER NOT NULL
);
INSERT INTO "submissions" VALUES(1,'red','A','python',1797848790791,'',0);
INSERT INTO "submissions" VALUES(2,'red','A','python',1797848791397,'',0);
INSERT INTO "submissions" VALUES(3,'blue','A','python',1797848791569,'',0);
INSERT INTO "submissions" VALUES(4,'blue','A','python',1797848791612,'',1);
INSERT INTO "submissions" VALUES(5,'blue','A','python',1797848791679,'',0);
CREATE UNIQUE INDEX one_current_judging ON judgings (submission, final) WHERE current;
CREATE INDEX runs_by_judging ON runs (submission, number);
COMMIT;
