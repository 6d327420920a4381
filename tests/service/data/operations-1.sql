-- A dump of a store of version 1. It never changes: later releases must go on reading it.
PRAGMA application_id = 1953461618;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE models (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    operation TEXT NOT NULL REFERENCES operations ON DELETE CASCADE,
    display_name TEXT NOT NULL,
    input TEXT NOT NULL,          -- a URI; empty if the request came with the call
    input_format TEXT NOT NULL,
    output TEXT NOT NULL,         -- a URI; empty if the response goes in the operation
    output_format TEXT NOT NULL,
    finished REAL,                -- seconds since 1970
    error BLOB,                   -- a google.rpc.Status
    figures TEXT,                 -- a JSON object
    body BLOB                     -- without URIs: the request, and once finished the response
);
INSERT INTO "models" VALUES(1,'projects/p/locations/global/operations/batch','Monday','gs://b/1.txtpb','PROTO_TEXT','/plans/1.json','JSON',1767600000.0,NULL,'{"status": "optimal", "cost": 12.5, "lower_bound": 12.5, "gap": 0.0}',NULL);
INSERT INTO "models" VALUES(2,'projects/p/locations/global/operations/batch','Tuesday','gs://b/2.txtpb','PROTO_TEXT','/plans/2.json','JSON',1767600000.0,X'08051204676F6E65','{}',NULL);
INSERT INTO "models" VALUES(3,'projects/p/locations/global/operations/batch','Wednesday','gs://b/3.txtpb','PROTO_TEXT','/plans/3.json','JSON',NULL,NULL,NULL,NULL);
INSERT INTO "models" VALUES(4,'projects/p/locations/global/operations/inline','','','JSON','','BINARY',1767600000.0,NULL,'{"status": "optimal", "cost": 12.5, "lower_bound": 12.5, "gap": 0.0}',X'1A064D6F6E646179');
CREATE TABLE operations (name TEXT PRIMARY KEY, method TEXT NOT NULL);
INSERT INTO "operations" VALUES('projects/p/locations/global/operations/batch','BatchOptimizeTours');
INSERT INTO "operations" VALUES('projects/p/locations/global/operations/inline','OptimizeToursLongRunning');
CREATE INDEX by_operation ON models (operation);
CREATE INDEX unfinished ON models (id) WHERE finished IS NULL;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('models',4);
COMMIT;
