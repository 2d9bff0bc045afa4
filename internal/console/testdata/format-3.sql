PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE applications (
    code        TEXT PRIMARY KEY,
    name        TEXT NOT NULL,
    description TEXT NOT NULL,
    group_name  TEXT NOT NULL,
    kind        TEXT NOT NULL,
    class       TEXT NOT NULL,
    url         TEXT NOT NULL
);
INSERT INTO "applications" VALUES('ICP','ICP console','','Instruments','program','','');
INSERT INTO "applications" VALUES('SOP','Procedures','','','link','','https://docs.acme.example/sop');
CREATE TABLE audit_trail (
    sequence   BIGINT PRIMARY KEY,
    at         BIGINT NOT NULL,
    event      TEXT NOT NULL,
    user_code  TEXT NOT NULL,
    laboratory TEXT NOT NULL,
    origin     TEXT NOT NULL,
    subject    TEXT NOT NULL,
    record     TEXT NOT NULL, -- a record's id, the subject of a change to the site, or empty
    reason     TEXT NOT NULL,
    old_value  TEXT NOT NULL, -- JSON, or empty
    new_value  TEXT NOT NULL, -- JSON, or empty
    hash       TEXT NOT NULL
);
INSERT INTO "audit_trail" VALUES(1,1898845200000,'created','','','tester@server','SITE identity','','','','"local"','760ef5ce46653f7b2f97db2ca1c9824d4edf0671ec7c88ffad7d35a527434daa');
INSERT INTO "audit_trail" VALUES(2,1898845200000,'created','','','tester@console','ORGANISATION ACME','ORGANISATION ACME','','','{"code":"ACME","name":"Acme Assay"}','ad0a7e089d61d500c519ce6cef1b5107267cea2f571346456ce476174ef476e1');
INSERT INTO "audit_trail" VALUES(3,1898845200000,'created','','','tester@console','ORGANISATION BLUE','ORGANISATION BLUE','','','{"code":"BLUE","name":"Bluewater"}','3274e307d03db811779a67e765c6c6aef8f701e19fb38bc7d00e4762fb98b0c0');
INSERT INTO "audit_trail" VALUES(4,1898845200000,'created','','','tester@console','LABORATORY ADL','LABORATORY ADL','','','{"code":"ADL","name":"Adelaide","organisation":"ACME","available_for_login":true}','bc80792432b689fb6512e81d330d54cefe0f30a43e07590642432587c888cf58');
INSERT INTO "audit_trail" VALUES(5,1898845200000,'created','','','tester@console','LABORATORY AKL','LABORATORY AKL','','','{"code":"AKL","name":"Auckland","organisation":"BLUE","available_for_login":true}','d81f5123d0c34722092dfb948591feef0862a7db4bc23ea53a8073d5c1a9c423');
INSERT INTO "audit_trail" VALUES(6,1898845200000,'created','','','tester@console','LABORATORY KAL','LABORATORY KAL','','','{"code":"KAL","name":"Kalgoorlie","organisation":"ACME","available_for_login":false}','6d8ef072768bd621bceb51bd3b121081087cd48512284b777b7dd47a3f13796d');
INSERT INTO "audit_trail" VALUES(7,1898845200000,'created','','','tester@console','LABORATORY PER','LABORATORY PER','','','{"code":"PER","name":"Perth","organisation":"ACME","available_for_login":true}','3d61bf4df09c0e3a99683f7a9482871be13c829e9677c6e4cdfdff1544550d3f');
INSERT INTO "audit_trail" VALUES(8,1898845200000,'created','','','tester@console','APPLICATION ICP','APPLICATION ICP','','','{"code":"ICP","name":"ICP console","description":"","group":"Instruments","kind":"program"}','bc5b1ec25b6ca39f8f317a9b92f2aabc255145e80fad14d7abcaacd598c10135');
INSERT INTO "audit_trail" VALUES(9,1898845200000,'created','','','tester@console','APPLICATION SOP','APPLICATION SOP','','','{"code":"SOP","name":"Procedures","description":"","group":"","kind":"link","url":"https://docs.acme.example/sop"}','b9b49baf05ef74215985c7e2cc9550bf72b4438cbf66c3601326d06fad36273d');
INSERT INTO "audit_trail" VALUES(10,1898845200000,'created','','','tester@console','ROLE ADMIN','ROLE ADMIN','','','{"code":"ADMIN","name":"Administrator","suspended":false,"applications":["*"],"methods":{"*":"full"},"attributes":{"*":"read-write"}}','2b03744d8e0223463a459df6526867159fd88b53fdda37afa9415391166bf76a');
INSERT INTO "audit_trail" VALUES(11,1898845200000,'created','','','tester@console','ROLE OPERATOR','ROLE OPERATOR','','','{"code":"OPERATOR","name":"Operator","suspended":false,"applications":["ICP","MY_ACCESS","UNITS"],"methods":{"RESULT.*":"full","RESULT.Validate":"none","UNIT.*":"lab-only","UNIT.Delete":"none"},"attributes":{"RESULT.*":"read-write","UNIT.*":"read-write"}}','7f4fdc7932171a4e7d1824d76a9d5762f8cc0f0e3f60106389e1ca509d172bda');
INSERT INTO "audit_trail" VALUES(12,1898845200000,'created','','','tester@console','ROLE STEWARD','ROLE STEWARD','','','{"code":"STEWARD","name":"Steward","suspended":false,"applications":["SOP"],"methods":{"UNIT.*":"org-only"},"attributes":{"UNIT.*":"read"}}','5d9895b349a9c244e111d42514bc9d1dc7a8278d9ffa14769de88979e840b126');
INSERT INTO "audit_trail" VALUES(13,1898845200000,'created','','','tester@console','USER ADMIN1','USER ADMIN1','','','{"code":"ADMIN1","name":"Sample Administrator","upn":"","default_laboratory":"PER","suspended":false,"permissions":[{"role":"ADMIN","laboratory":"*","suspended":false}]}','2cc2708e159efe2f45637645cef106d321bc7ec2bf1aae8db985ffaecec3ce4b');
INSERT INTO "audit_trail" VALUES(14,1898845200000,'created','','','tester@console','USER LEFT1','USER LEFT1','','','{"code":"LEFT1","name":"Sample Leaver","upn":"left1@acme.example","default_laboratory":"","suspended":true,"permissions":[{"role":"OPERATOR","laboratory":"PER","suspended":false}]}','a4e0086ef2c42d00835a8547376da4380c2262fafa67b035a363c3fa14d03898');
INSERT INTO "audit_trail" VALUES(15,1898845200000,'created','','','tester@console','USER OPER1','USER OPER1','','','{"code":"OPER1","name":"Sample Operator","upn":"oper1@acme.example","default_laboratory":"PER","suspended":false,"permissions":[{"role":"STEWARD","laboratory":"ADL","suspended":false},{"role":"OPERATOR","laboratory":"KAL","suspended":false},{"role":"OPERATOR","laboratory":"PER","suspended":false}]}','4eae0a114c7ab83f9165c83220e9c1726169c708cfbe476158cf66117c31c185');
INSERT INTO "audit_trail" VALUES(16,1898845200000,'created','','','tester@console','USER SPLIT1','USER SPLIT1','','','{"code":"SPLIT1","name":"Sample Steward","upn":"","default_laboratory":"","suspended":false,"permissions":[{"role":"STEWARD","laboratory":"*","suspended":false},{"role":"OPERATOR","laboratory":"PER","suspended":false}]}','f820bfd8924bef3a43459a060d735b94746437413c47836142ec0bac778cf501');
INSERT INTO "audit_trail" VALUES(17,1898845200000,'login','OPER1','PER','127.0.0.1','SESSION JILEUH6SWKAF','','','','','dbd1e508f29682f1ee4572ef38c13bc549a992245331ed4850baea697e6c34e6');
INSERT INTO "audit_trail" VALUES(18,1898845200000,'created','OPER1','PER','127.0.0.1','UNIT UG','1ba1bfe5e80OUVQ2AKU2XHB6','Create','','{"organisation":"ACME","laboratory":"PER","version":1,"attributes":{"code":"UG","name":"µg"}}','19cc769e080f50a7ed7980519aea116efbec4bcba57e3f3112d1ea16fa11a7f5');
INSERT INTO "audit_trail" VALUES(19,1898845200000,'login_failed','ADMIN1','','127.0.0.1','','','wrong password','','','8ebd2a43ce9da51e33ad23de40dce51ef344659cb117e461f2b3d7c32fcee4b8');
INSERT INTO "audit_trail" VALUES(20,1898845200000,'viewed','','','tester@console','AUDIT verify','','the chain held, up to 19:8ebd2a43ce9da51e33ad23de40dce51ef344659cb117e461f2b3d7c32fcee4b8','','','2b6d867256d7a5dfff7ea2565f5e7ccf075927e7edb0da82cebbf6b0676c48ae');
CREATE TABLE classes (
    code        TEXT PRIMARY KEY,
    name        TEXT NOT NULL,
    split_level BOOLEAN NOT NULL,
    methods     TEXT NOT NULL, -- JSON
    attributes  TEXT NOT NULL  -- JSON
);
CREATE TABLE deleted_versions (
    class        TEXT NOT NULL,
    organisation TEXT NOT NULL,
    code         TEXT NOT NULL,
    version      BIGINT NOT NULL,
    PRIMARY KEY (class, organisation, code)
);
CREATE TABLE entra_bindings (
    user_code TEXT PRIMARY KEY REFERENCES users (code),
    object    TEXT NOT NULL UNIQUE -- tenant ID, a slash, object ID
);
CREATE TABLE failures (
    kind         TEXT NOT NULL, -- user, unknown or address
    name         TEXT NOT NULL, -- a user code, a keyed hash, or an address
    failures     BIGINT NOT NULL,
    locked_until BIGINT NOT NULL, -- 0 if it is not
    forget_at    BIGINT NOT NULL,
    PRIMARY KEY (kind, name)
);
INSERT INTO "failures" VALUES('user','ADMIN1',1,0,1898931600000);
INSERT INTO "failures" VALUES('address','127.0.0.1',1,0,1898845500000);
CREATE TABLE failures_since_login (
    user_code TEXT PRIMARY KEY REFERENCES users (code),
    failures  BIGINT NOT NULL
);
INSERT INTO "failures_since_login" VALUES('ADMIN1',1);
CREATE TABLE labgate_migrations (id INTEGER PRIMARY KEY AUTOINCREMENT, version_id BIGINT NOT NULL,
		is_applied BOOLEAN NOT NULL, tstamp TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP);
INSERT INTO "labgate_migrations" VALUES(1,1,1,'2026-12-20 00:56:50');
INSERT INTO "labgate_migrations" VALUES(2,2,1,'2026-12-20 00:56:50');
INSERT INTO "labgate_migrations" VALUES(3,3,1,'2026-12-20 00:56:50');
CREATE TABLE laboratories (
    code                TEXT PRIMARY KEY,
    name                TEXT NOT NULL,
    organisation        TEXT NOT NULL REFERENCES organisations (code),
    available_for_login BOOLEAN NOT NULL
);
INSERT INTO "laboratories" VALUES('ADL','Adelaide','ACME',1);
INSERT INTO "laboratories" VALUES('AKL','Auckland','BLUE',1);
INSERT INTO "laboratories" VALUES('KAL','Kalgoorlie','ACME',0);
INSERT INTO "laboratories" VALUES('PER','Perth','ACME',1);
CREATE TABLE launches (
    id           TEXT PRIMARY KEY,
    token_digest TEXT NOT NULL UNIQUE,
    session_id   TEXT NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
    application  TEXT NOT NULL
);
CREATE TABLE organisations (
    code TEXT PRIMARY KEY,
    name TEXT NOT NULL
);
INSERT INTO "organisations" VALUES('ACME','Acme Assay');
INSERT INTO "organisations" VALUES('BLUE','Bluewater');
CREATE TABLE passwords (
    user_code TEXT PRIMARY KEY REFERENCES users (code),
    hash      TEXT NOT NULL,
    "temporary" BOOLEAN NOT NULL
, expires_at BIGINT NOT NULL DEFAULT 0);
INSERT INTO "passwords" VALUES('ADMIN1','$argon2id$v=19$m=8,t=1,p=1$msuj4rgeAorhpIXAKlJRKA$jMuAueVz86pqXoSxN0WrIiua551l5rgWxTeJmAHhnDE',0,0);
INSERT INTO "passwords" VALUES('LEFT1','$argon2id$v=19$m=8,t=1,p=1$msuj4rgeAorhpIXAKlJRKA$jMuAueVz86pqXoSxN0WrIiua551l5rgWxTeJmAHhnDE',0,0);
INSERT INTO "passwords" VALUES('OPER1','$argon2id$v=19$m=8,t=1,p=1$msuj4rgeAorhpIXAKlJRKA$jMuAueVz86pqXoSxN0WrIiua551l5rgWxTeJmAHhnDE',0,0);
INSERT INTO "passwords" VALUES('SPLIT1','$argon2id$v=19$m=8,t=1,p=1$msuj4rgeAorhpIXAKlJRKA$jMuAueVz86pqXoSxN0WrIiua551l5rgWxTeJmAHhnDE',0,0);
CREATE TABLE permissions (
    user_code  TEXT NOT NULL REFERENCES users (code),
    laboratory TEXT NOT NULL, -- or *
    role       TEXT NOT NULL REFERENCES roles (code),
    suspended  BOOLEAN NOT NULL, valid_from TEXT NOT NULL DEFAULT '', valid_until TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (user_code, laboratory, role)
);
INSERT INTO "permissions" VALUES('ADMIN1','*','ADMIN',0,'','');
INSERT INTO "permissions" VALUES('LEFT1','PER','OPERATOR',0,'','');
INSERT INTO "permissions" VALUES('OPER1','ADL','STEWARD',0,'','');
INSERT INTO "permissions" VALUES('OPER1','KAL','OPERATOR',0,'','');
INSERT INTO "permissions" VALUES('OPER1','PER','OPERATOR',0,'','');
INSERT INTO "permissions" VALUES('SPLIT1','*','STEWARD',0,'','');
INSERT INTO "permissions" VALUES('SPLIT1','PER','OPERATOR',0,'','');
CREATE TABLE preferences (
    scope  TEXT NOT NULL,
    owner  TEXT NOT NULL, -- empty at instance scope
    name   TEXT NOT NULL,
    value  TEXT NOT NULL,
    locked BOOLEAN NOT NULL,
    PRIMARY KEY (scope, owner, name)
);
CREATE TABLE recent_applications (
    user_code   TEXT NOT NULL REFERENCES users (code),
    application TEXT NOT NULL,
    turn        BIGINT NOT NULL, -- higher is later
    PRIMARY KEY (user_code, application)
);
CREATE TABLE record_references (
    from_id   TEXT NOT NULL REFERENCES records (id) ON DELETE CASCADE,
    attribute TEXT NOT NULL,
    to_id     TEXT NOT NULL REFERENCES records (id),
    PRIMARY KEY (from_id, attribute)
);
CREATE TABLE records (
    id           TEXT PRIMARY KEY,
    class        TEXT NOT NULL,
    organisation TEXT NOT NULL, -- empty at instance scope
    laboratory   TEXT NOT NULL, -- empty at any other scope
    code         TEXT NOT NULL,
    version      BIGINT NOT NULL,
    attributes   TEXT NOT NULL, -- JSON
    name_key     TEXT NOT NULL, -- the name, folded for sorting
    search_text  TEXT NOT NULL, -- the values, folded for searching
    UNIQUE (class, code, organisation, laboratory)
);
INSERT INTO "records" VALUES('1ba1bfe5e80OUVQ2AKU2XHB6','UNIT','ACME','PER','UG',1,'{"code":"UG","name":"µg"}','µg','ug µg');
CREATE TABLE roles (
    code         TEXT PRIMARY KEY,
    name         TEXT NOT NULL,
    suspended    BOOLEAN NOT NULL,
    applications TEXT NOT NULL, -- JSON
    methods      TEXT NOT NULL, -- JSON
    attributes   TEXT NOT NULL  -- JSON
);
INSERT INTO "roles" VALUES('ADMIN','Administrator',0,'["*"]','{"*":"full"}','{"*":"read-write"}');
INSERT INTO "roles" VALUES('OPERATOR','Operator',0,'["ICP","MY_ACCESS","UNITS"]','{"RESULT.*":"full","RESULT.Validate":"none","UNIT.*":"lab-only","UNIT.Delete":"none"}','{"RESULT.*":"read-write","UNIT.*":"read-write"}');
INSERT INTO "roles" VALUES('STEWARD','Steward',0,'["SOP"]','{"UNIT.*":"org-only"}','{"UNIT.*":"read"}');
CREATE TABLE session_rights (
    digest   TEXT PRIMARY KEY,
    document TEXT NOT NULL -- JSON
);
INSERT INTO "session_rights" VALUES('4dab1beefacaa6897b94e67ad3be27e7a1ce5049bf2d44a9108d60284d7454ee','{"applications":["ICP","MY_ACCESS","UNITS"],"methods":{"RESULT.Create":"full","RESULT.Delete":"full","RESULT.Read":"full","RESULT.SaveAs":"full","RESULT.Search":"full","RESULT.Update":"full","UNIT.Create":"lab-only","UNIT.Read":"lab-only","UNIT.SaveAs":"lab-only","UNIT.Search":"lab-only","UNIT.Update":"lab-only"},"attributes":{"RESULT.analyte":"read-write","RESULT.code":"read-write","RESULT.description":"read-write","RESULT.entered_at":"read-write","RESULT.entered_by":"read-write","RESULT.name":"read-write","RESULT.sample":"read-write","RESULT.status":"read-write","RESULT.unit":"read-write","RESULT.validated_at":"read-write","RESULT.validated_by":"read-write","RESULT.value":"read-write","UNIT.base_unit":"read-write","UNIT.code":"read-write","UNIT.description":"read-write","UNIT.factor":"read-write","UNIT.name":"read-write","UNIT.quantity":"read-write","UNIT.symbol":"read-write"},"roles":[{"code":"OPERATOR","applications":["ICP","MY_ACCESS","UNITS"],"methods":{"RESULT.Create":"full","RESULT.Delete":"full","RESULT.Read":"full","RESULT.SaveAs":"full","RESULT.Search":"full","RESULT.Update":"full","UNIT.Create":"lab-only","UNIT.Read":"lab-only","UNIT.SaveAs":"lab-only","UNIT.Search":"lab-only","UNIT.Update":"lab-only"},"attributes":{"RESULT.analyte":"read-write","RESULT.code":"read-write","RESULT.description":"read-write","RESULT.entered_at":"read-write","RESULT.entered_by":"read-write","RESULT.name":"read-write","RESULT.sample":"read-write","RESULT.status":"read-write","RESULT.unit":"read-write","RESULT.validated_at":"read-write","RESULT.validated_by":"read-write","RESULT.value":"read-write","UNIT.base_unit":"read-write","UNIT.code":"read-write","UNIT.description":"read-write","UNIT.factor":"read-write","UNIT.name":"read-write","UNIT.quantity":"read-write","UNIT.symbol":"read-write"}}],"site_wide":{"applications":[],"methods":{},"attributes":{}}}');
CREATE TABLE sessions (
    id                    TEXT PRIMARY KEY,
    token_digest          TEXT NOT NULL UNIQUE,
    user_code             TEXT NOT NULL REFERENCES users (code),
    laboratory            TEXT NOT NULL REFERENCES laboratories (code),
    organisation          TEXT NOT NULL REFERENCES organisations (code),
    origin                TEXT NOT NULL,
    rights_digest         TEXT NOT NULL REFERENCES session_rights (digest),
    rights_changed        BOOLEAN NOT NULL,
    can_change_laboratory BOOLEAN NOT NULL,
    idle_timeout          BIGINT NOT NULL, -- milliseconds
    lifetime              BIGINT NOT NULL, -- milliseconds
    authenticated_at      BIGINT NOT NULL,
    active_at             BIGINT NOT NULL,
    ended_at              BIGINT NOT NULL, -- 0 until then
    ending                TEXT NOT NULL    -- why it ended; empty until then
, roles_change_at BIGINT NOT NULL DEFAULT 0, access_ends_at BIGINT NOT NULL DEFAULT 0);
INSERT INTO "sessions" VALUES('JILEUH6SWKAF','e7922b234f953986bb4aa78610474a9ee534d4e092d87a85794d5725592270b2','OPER1','PER','ACME','127.0.0.1','4dab1beefacaa6897b94e67ad3be27e7a1ce5049bf2d44a9108d60284d7454ee',0,0,900000,43200000,1898845200000,1898845200000,0,'',0,0);
CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);
INSERT INTO "settings" VALUES('identity','local');
INSERT INTO "settings" VALUES('lockout_key','GZQKUAQBRTOMI5N5WMN2NZSCSO');
INSERT INTO "settings" VALUES('revision','BHX3XWJZC2NCDBL2H3GCI4HY4V');
CREATE TABLE sign_ins (
    handle     TEXT PRIMARY KEY,
    flow       TEXT NOT NULL,
    user_code  TEXT NOT NULL, -- empty for an unknown code
    counter    TEXT NOT NULL, -- the kind and name of its run of failures
    credential TEXT NOT NULL,
    origin     TEXT NOT NULL,
    terminal   TEXT NOT NULL,
    page       TEXT NOT NULL,
    label      TEXT NOT NULL, -- the code as typed, sealed with the page's secret
    code       TEXT NOT NULL,
    tries      BIGINT NOT NULL,
    browser    TEXT NOT NULL,
    expires_at BIGINT NOT NULL,
    tended_at  BIGINT NOT NULL, -- when the server that polls Entra was last alive
    outcome    TEXT NOT NULL, -- empty, proved, or a refusal's code
    message    TEXT NOT NULL
);
CREATE TABLE tickets (
    digest           TEXT PRIMARY KEY,
    user_code        TEXT NOT NULL REFERENCES users (code),
    credential       TEXT NOT NULL, -- a digest of what the password was checked against
    authenticated_at BIGINT NOT NULL
);
CREATE TABLE users (
    code               TEXT PRIMARY KEY,
    name               TEXT NOT NULL,
    upn                TEXT NOT NULL,
    default_laboratory TEXT NOT NULL,
    suspended          BOOLEAN NOT NULL,
    upn_key            TEXT NOT NULL, -- the UPN in lower case
    name_key           TEXT NOT NULL  -- the name, folded for sorting and searching
, valid_from TEXT NOT NULL DEFAULT '', valid_until TEXT NOT NULL DEFAULT '');
INSERT INTO "users" VALUES('ADMIN1','Sample Administrator','','PER',0,'','sample administrator','','');
INSERT INTO "users" VALUES('LEFT1','Sample Leaver','left1@acme.example','',1,'left1@acme.example','sample leaver','','');
INSERT INTO "users" VALUES('OPER1','Sample Operator','oper1@acme.example','PER',0,'oper1@acme.example','sample operator','','');
INSERT INTO "users" VALUES('SPLIT1','Sample Steward','','',0,'','sample steward','','');
CREATE INDEX users_by_upn ON users (upn_key);
CREATE INDEX permissions_by_role ON permissions (role, laboratory);
CREATE INDEX permissions_by_laboratory ON permissions (laboratory);
CREATE INDEX sessions_by_end ON sessions (ended_at);
CREATE INDEX sessions_by_user ON sessions (user_code);
CREATE INDEX sessions_by_rights ON sessions (rights_digest);
CREATE INDEX audit_by_record ON audit_trail (record, sequence) WHERE record <> '';
CREATE INDEX audit_by_user ON audit_trail (user_code, event, sequence);
CREATE INDEX audit_by_laboratory ON audit_trail (laboratory, sequence);
CREATE INDEX launches_by_session ON launches (session_id);
CREATE INDEX records_by_code ON records (class, organisation, code, laboratory, search_text);
CREATE INDEX records_by_name ON records (class, organisation, name_key, laboratory, search_text);
CREATE INDEX record_references_by_target ON record_references (to_id);
CREATE TRIGGER audit_trail_keeps_entries BEFORE UPDATE ON audit_trail
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER audit_trail_keeps_length BEFORE DELETE ON audit_trail
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE INDEX audit_by_event ON audit_trail (event, sequence) WHERE event <> 'created';
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('labgate_migrations',3);
COMMIT;
