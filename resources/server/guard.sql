-- On a server, these functions write the audit trail and hold a dispatcher to that role.
-- They run with the owner's rights. `lineward.store.guard` installs them and attaches the triggers.
-- A row's state is 0 in use, 1 deleted, and 2 withdrawn by an undo.

CREATE FUNCTION lineward_refuse(why text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    RAISE insufficient_privilege USING MESSAGE = why, HINT = 'lineward';
END $$;

CREATE FUNCTION lineward_is_planner(who text) RETURNS boolean LANGUAGE sql AS $$
    -- A name that is no user here came with a copied file, where everyone is a planner.
    SELECT coalesce(
        (SELECT has_table_privilege(oid, 'plans', 'INSERT') FROM pg_roles WHERE rolname = who), true
    )
$$;

-- The change that this transaction is making. No role can set `at` or `who`.
CREATE FUNCTION lineward_own_change() RETURNS changes LANGUAGE plpgsql AS $$
DECLARE
    own changes;
BEGIN
    SELECT * INTO own FROM changes WHERE at = now() AND who = session_user ORDER BY id DESC LIMIT 1;
    IF NOT FOUND THEN
        INSERT INTO changes (label, action) VALUES ('Edit outside Lineward', 'edit')
        RETURNING * INTO own;
    END IF;
    RETURN own;
END $$;

CREATE FUNCTION lineward_change_begins() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    subject changes;
BEGIN
    IF NEW.action NOT IN ('edit', 'import', 'undo', 'redo')
        OR (NEW.action IN ('undo', 'redo')) <> (NEW.subject_id IS NOT NULL) THEN
        PERFORM lineward_refuse('a change is an edit, an import, or the undo or redo of one');
    END IF;
    IF NEW.action = 'import' AND NOT lineward_is_planner(session_user) THEN
        PERFORM lineward_refuse('only a planner may import');
    END IF;
    IF NEW.subject_id IS NOT NULL THEN
        UPDATE changes SET undone = NOT undone
        WHERE id = NEW.subject_id AND subject_id IS NULL AND undone = (NEW.action = 'redo')
        RETURNING * INTO subject;
        IF NOT FOUND THEN
            PERFORM lineward_refuse('there is no such change to ' || NEW.action);
        END IF;
        IF NOT lineward_is_planner(session_user)
            AND (subject.action = 'import' OR lineward_is_planner(subject.who)) THEN
            PERFORM lineward_refuse('only a planner may ' || NEW.action || ' a planner''s work');
        END IF;
    END IF;
    RETURN NEW;
END $$;

-- Run at commit, so that a change cannot be marked as undone while its work still stands.
CREATE FUNCTION lineward_undo_ends() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    name text;
    unfinished boolean;
BEGIN
    -- A row that the change edited more than once may have come back to where it began.
    unfinished := EXISTS (
        SELECT table_name, row_id FROM audit WHERE change_id = NEW.subject_id
        GROUP BY table_name, row_id HAVING count(*) = 1
        EXCEPT SELECT table_name, row_id FROM audit WHERE change_id = NEW.id
    );
    FOREACH name IN ARRAY TG_ARGV LOOP
        EXIT WHEN unfinished;
        EXECUTE format(
            'SELECT EXISTS (SELECT id FROM %I WHERE created_in = $1 AND state = $2
                EXCEPT SELECT row_id FROM audit WHERE change_id = $3 AND table_name = $4)', name
        ) INTO unfinished
        USING NEW.subject_id, CASE NEW.action WHEN 'undo' THEN 0 ELSE 2 END, NEW.id, name;
    END LOOP;
    IF unfinished THEN
        PERFORM lineward_refuse('a change is undone or redone whole, or not at all');
    END IF;
    IF NEW.action = 'undo' AND EXISTS (
        SELECT FROM interruptions WHERE state = 0 AND (
            line_id IN (SELECT id FROM lines WHERE created_in = NEW.subject_id AND state = 2)
            OR cause_id IN (SELECT id FROM causes WHERE created_in = NEW.subject_id AND state = 2)
            OR component_id IN (
                SELECT id FROM components WHERE created_in = NEW.subject_id AND state = 2
            )
        )
    ) THEN
        PERFORM lineward_refuse('later records use what this change added');
    END IF;
    RETURN NULL;
END $$;

-- Whether this change completed a job of the schedule, whose other jobs then move.
CREATE FUNCTION lineward_served(change integer, schedule integer) RETURNS boolean LANGUAGE sql AS $$
    SELECT EXISTS (
        SELECT FROM jobs JOIN interruptions done ON done.id = jobs.interruption_id
        WHERE jobs.schedule_id = schedule AND done.created_in = change
    )
$$;

CREATE FUNCTION lineward_rows_added() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    own changes := lineward_own_change();
BEGIN
    IF own.subject_id IS NOT NULL OR EXISTS (SELECT FROM added WHERE created_in <> own.id) THEN
        PERFORM lineward_refuse('a new row must name the change that its own transaction began');
    END IF;
    IF TG_TABLE_NAME = 'jobs' AND NOT lineward_is_planner(session_user) THEN
        IF EXISTS (SELECT FROM added WHERE NOT lineward_served(own.id, schedule_id)) THEN
            PERFORM lineward_refuse('only a planner may add jobs');
        END IF;
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION lineward_row_edited() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    own changes;
    was jsonb;
    becomes jsonb;
    allowed boolean;
BEGIN
    SELECT jsonb_object_agg(key, earlier.value), jsonb_object_agg(key, later.value)
    INTO was, becomes
    FROM jsonb_each(to_jsonb(OLD)) earlier JOIN jsonb_each(to_jsonb(NEW)) later USING (key)
    WHERE earlier.value <> later.value AND key <> 'version';
    IF was IS NULL THEN
        RETURN OLD;
    END IF;
    IF was ?| ARRAY['id', 'created_in'] OR NEW.state NOT IN (0, 1, 2) THEN
        PERFORM lineward_refuse('a row keeps its id and its origin, and its state is 0, 1 or 2');
    END IF;
    own := lineward_own_change();
    NEW.version := OLD.version;
    -- The undo or redo is itself the trail of the rows that its subject added.
    IF own.subject_id = OLD.created_in AND was - 'state' = '{}' AND (OLD.state, NEW.state) = (
        CASE own.action WHEN 'undo' THEN 0 ELSE 2 END, CASE own.action WHEN 'undo' THEN 2 ELSE 0 END
    ) THEN
        RETURN NEW;
    END IF;
    IF own.subject_id IS NOT NULL THEN
        allowed := EXISTS (
            SELECT FROM audit
            WHERE change_id = own.subject_id AND table_name = TG_TABLE_NAME AND row_id = OLD.id
        );
    ELSIF TG_TABLE_NAME = 'interruptions' OR lineward_is_planner(session_user) THEN
        allowed := true;
    ELSIF TG_TABLE_NAME = 'jobs' THEN
        allowed := NOT was ? 'state' OR lineward_served(own.id, OLD.schedule_id);
    END IF;
    IF allowed IS NOT TRUE THEN
        PERFORM lineward_refuse('this would change ' || TG_TABLE_NAME);
    END IF;
    INSERT INTO audit (change_id, table_name, row_id, before, after)
    VALUES (own.id, TG_TABLE_NAME, OLD.id, was, becomes);
    NEW.version := OLD.version + 1;
    RETURN NEW;
END $$;
