-- On a server, these functions write the audit trail and hold a dispatcher to that role.
-- They run with the owner's rights. `lineward.store.guard` installs them and attaches the triggers.
-- A row's state is 0 in use, 1 deleted, and 2 withdrawn by an undo.

CREATE FUNCTION lineward_refuse(why text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    RAISE insufficient_privilege USING MESSAGE = why, HINT = 'lineward';
END $$;

CREATE FUNCTION lineward_is_planner() RETURNS boolean LANGUAGE sql AS $$
    SELECT has_table_privilege(session_user, 'plans', 'INSERT')
$$;

-- Roles change, so this asks both who made the change and what it touched.
CREATE FUNCTION lineward_is_dispatchers(change changes) RETURNS boolean LANGUAGE sql AS $$
    SELECT change.action = 'edit' AND EXISTS (
        SELECT FROM pg_roles WHERE rolname = change.who
            AND has_any_column_privilege(oid, 'interruptions', 'INSERT')
            AND NOT has_table_privilege(oid, 'plans', 'INSERT')
    ) AND NOT EXISTS (
        SELECT FROM audit
        WHERE change_id = change.id AND table_name NOT IN ('interruptions', 'jobs', 'remarks')
            AND NOT (table_name = 'sections' AND after::jsonb ? 'device_since')
    )
$$;

-- Every writer takes its turn, as Lineward's own do. The argument is the number of their lock.
CREATE FUNCTION lineward_take_turn() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(TG_ARGV[0]::bigint);
    RETURN NULL;
END $$;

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
    IF NEW.action = 'import' AND NOT lineward_is_planner() THEN
        PERFORM lineward_refuse('only a planner may import');
    END IF;
    IF NEW.subject_id IS NOT NULL THEN
        UPDATE changes SET undone = NOT undone
        WHERE id = NEW.subject_id AND subject_id IS NULL AND undone = (NEW.action = 'redo')
        RETURNING * INTO subject;
        IF NOT FOUND THEN
            PERFORM lineward_refuse('there is no such change to ' || NEW.action);
        END IF;
        IF NOT lineward_is_planner() AND NOT lineward_is_dispatchers(subject) THEN
            PERFORM lineward_refuse('only a planner may ' || NEW.action || ' a planner''s work');
        END IF;
    END IF;
    RETURN NEW;
END $$;

-- Whether a table's rows hold what a change replaced or, for a redo, what it set.
CREATE FUNCTION lineward_is_put_back(name text, reversal changes) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    differs boolean;
BEGIN
    EXECUTE format($query$
        SELECT EXISTS (
            SELECT FROM (
                SELECT DISTINCT ON (row_id, key) row_id, key, value
                FROM audit, jsonb_each(CASE WHEN $3 THEN before ELSE after END::jsonb)
                WHERE change_id = $1 AND table_name = $2
                ORDER BY row_id, key, CASE WHEN $3 THEN id ELSE -id END
            ) wanted JOIN %I stored ON stored.id = row_id
            WHERE to_jsonb(stored) -> wanted.key <> CASE
                -- A trail that came from a file has clock times as text.
                WHEN wanted.key IN ('start', 'end', 'expected_end', 'saved_at')
                    AND jsonb_typeof(wanted.value) = 'string'
                THEN to_jsonb(floor(extract(epoch FROM (wanted.value #>> '{}')::timestamp)))
                ELSE wanted.value
            END
        ) OR EXISTS (
            SELECT id FROM %1$I WHERE created_in = $1 AND state = CASE WHEN $3 THEN 0 ELSE 2 END
            EXCEPT SELECT row_id FROM audit WHERE change_id = $1 AND table_name = $2
        )
    $query$, name) INTO differs USING reversal.subject_id, name, reversal.action = 'undo';
    RETURN NOT differs;
END $$;

-- Whether later work, which still stands, edited or uses a row that this change added to a table.
CREATE FUNCTION lineward_is_built_on(name text, change integer) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    added text := format('SELECT id FROM %I WHERE created_in = $1 AND state = 2', name);
    link record;
    used boolean;
BEGIN
    EXECUTE format(
        'SELECT EXISTS (SELECT FROM audit JOIN changes later ON later.id = change_id
        WHERE table_name = $2 AND row_id IN (%s) AND later.id > $1 AND NOT later.undone
        AND later.subject_id IS NULL)', added
    ) INTO used USING change, name;
    -- A job outlives its plan and the record that completed it, so those links do not count.
    FOR link IN
        SELECT conrelid::regclass AS child, attname FROM pg_constraint
        JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
        WHERE confrelid = name::regclass AND name IN ('lines', 'components', 'causes')
    LOOP
        EXIT WHEN used;
        EXECUTE format(
            'SELECT EXISTS (SELECT FROM %s WHERE state = 0 AND %I IN (%s))',
            link.child, link.attname, added
        ) INTO used USING change;
    END LOOP;
    RETURN used;
END $$;

-- Run at commit, so that a change cannot be marked as undone while its work still stands.
CREATE FUNCTION lineward_undo_ends() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY TG_ARGV LOOP
        IF NOT lineward_is_put_back(name, NEW) THEN
            PERFORM lineward_refuse('a change is undone or redone whole, or not at all');
        END IF;
    END LOOP;
    FOREACH name IN ARRAY TG_ARGV LOOP
        IF NEW.action = 'undo' AND lineward_is_built_on(name, NEW.subject_id) THEN
            PERFORM lineward_refuse('later records use what this change added');
        END IF;
    END LOOP;
    RETURN NULL;
END $$;

-- Whether this change completed a job of the schedule, whose other jobs on that line then move.
CREATE FUNCTION lineward_served(change integer, job jobs) RETURNS boolean LANGUAGE sql AS $$
    SELECT EXISTS (
        SELECT FROM jobs JOIN interruptions done ON done.id = jobs.interruption_id
        WHERE jobs.schedule_id = job.schedule_id AND jobs.line_id = job.line_id
            AND done.created_in = change AND job.plan_id IS NULL AND job.cost IS NULL
    )
$$;

CREATE FUNCTION lineward_is_by_hand(job jobs) RETURNS boolean LANGUAGE sql AS $$
    SELECT job.work = 'by hand' AND job.action = '' AND job.plan_id IS NULL
        AND job.schedule_id IS NULL
$$;

-- The columns that a dispatcher's update may touch, in a job of a plan or of a schedule.
CREATE FUNCTION lineward_dispatchers_columns(was jobs, becomes jobs) RETURNS text[]
LANGUAGE sql AS $$
    SELECT CASE
        WHEN was.interruption_id IS DISTINCT FROM becomes.interruption_id
        THEN ARRAY['interruption_id', 'begun_on', 'done_on']
        -- The server's day may be one behind the utility's.
        WHEN (was.begun_on IS NULL OR was.done_on IS NOT NULL) AND becomes.done_on IS NULL
            AND becomes.begun_on = becomes.due
            AND becomes.begun_on <= current_date + 1
            AND NOT EXISTS (SELECT FROM interruptions WHERE id = was.interruption_id AND state = 0)
        THEN ARRAY['begun_on', 'done_on', 'due', 'ends_on', 'pinned_on', 'plan_index']
        ELSE ARRAY['state']
    END
$$;

-- Whether this change logged, corrected or deleted the work that gives a section its device.
CREATE FUNCTION lineward_fitted(change integer, was sections, becomes sections) RETURNS boolean
LANGUAGE sql AS $$
    SELECT EXISTS (
        SELECT FROM jobs JOIN interruptions done ON done.id = jobs.interruption_id
        WHERE jobs.line_id = was.line_id AND jobs.device <> '' AND NOT lineward_is_by_hand(jobs)
            AND CASE
                WHEN becomes.device_since IS NOT NULL THEN becomes.device = jobs.device
                    AND becomes.earlier_device = CASE was.device WHEN 'tie' THEN '' ELSE was.device END
                ELSE was.device = jobs.device AND was.device_since IS NOT NULL
                    AND becomes.device = CASE was.device WHEN 'tie' THEN 'tie' ELSE was.earlier_device END
            END
            AND (done.created_in = change OR EXISTS (
                SELECT FROM audit
                WHERE change_id = change AND table_name = 'interruptions' AND row_id = done.id
            ))
    )
$$;

CREATE FUNCTION lineward_rows_added() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    own changes := lineward_own_change();
BEGIN
    IF own.subject_id IS NOT NULL OR EXISTS (SELECT FROM added WHERE created_in <> own.id) THEN
        PERFORM lineward_refuse('a new row must name the change that its own transaction began');
    END IF;
    IF lineward_is_planner() THEN
        RETURN NULL;
    ELSIF TG_TABLE_NAME = 'jobs' THEN
        IF EXISTS (
            SELECT FROM added JOIN jobs USING (id) WHERE NOT lineward_served(own.id, jobs)
                AND NOT (lineward_is_by_hand(jobs) AND jobs.interruption_id IS NULL)
        ) THEN
            PERFORM lineward_refuse('only a planner may add jobs other than by hand');
        END IF;
    ELSIF TG_TABLE_NAME IN ('lines', 'components') THEN
        IF EXISTS (
            SELECT FROM added WHERE jsonb_strip_nulls(to_jsonb(added))
                ?| ARRAY['failure_cost', 'renewal_cost', 'energy_price', 'renewal_hours',
                    'renewal_crew_days']
        ) THEN
            PERFORM lineward_refuse('only a planner may set costs');
        END IF;
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION lineward_row_edited() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    own changes;
    was jsonb;
    becomes jsonb;
    unmoved record := NEW;
BEGIN
    -- An undo or a redo is itself the trail of the rows that its subject added.
    unmoved.state := OLD.state;
    IF (OLD.state, NEW.state) IN ((0, 2), (2, 0)) AND unmoved *= OLD THEN
        own := lineward_own_change();
        IF own.subject_id = OLD.created_in AND (own.action = 'undo') = (NEW.state = 2) THEN
            RETURN NEW;
        END IF;
    END IF;
    SELECT jsonb_object_agg(key, earlier.value), jsonb_object_agg(key, later.value)
    INTO was, becomes
    FROM jsonb_each(to_jsonb(OLD)) earlier JOIN jsonb_each(to_jsonb(NEW)) later USING (key)
    WHERE earlier.value <> later.value AND key <> 'version';
    IF was IS NULL THEN
        RETURN OLD;
    END IF;
    IF was ?| ARRAY['id', 'created_in'] THEN
        PERFORM lineward_refuse('a row keeps its id and its origin');
    END IF;
    own := lineward_own_change();
    IF own.subject_id IS NOT NULL THEN
        IF EXISTS (
            SELECT jsonb_object_keys(was) EXCEPT
            SELECT json_object_keys(before) FROM audit
            -- The collation and the + 0 keep this to the index of rows.
            WHERE table_name = TG_TABLE_NAME::text COLLATE "default" AND row_id = OLD.id
                AND change_id + 0 = own.subject_id
        ) THEN
            PERFORM lineward_refuse('an undo or a redo touches only what its change did');
        END IF;
    ELSIF was ? 'state' AND 2 IN (OLD.state, NEW.state) THEN
        PERFORM lineward_refuse('only an undo withdraws a row, and only a redo brings it back');
    ELSIF TG_TABLE_NAME IN ('interruptions', 'remarks') OR lineward_is_planner() THEN
        NULL;
    ELSIF TG_TABLE_NAME = 'sections' THEN
        IF NOT lineward_fitted(own.id, OLD, NEW) THEN
            PERFORM lineward_refuse('only a planner may change a device, except by logging its job');
        END IF;
    ELSIF TG_TABLE_NAME <> 'jobs' THEN
        PERFORM lineward_refuse('only a planner may change ' || TG_TABLE_NAME);
    ELSIF NOT lineward_is_by_hand(OLD) AND was ? 'state' AND NOT lineward_served(own.id, OLD) THEN
        PERFORM lineward_refuse('only a planner may drop the jobs of a plan or a schedule');
    ELSIF NOT lineward_is_by_hand(OLD) AND was - lineward_dispatchers_columns(OLD, NEW) <> '{}' THEN
        PERFORM lineward_refuse('only a planner may move the jobs of a plan or a schedule');
    ELSIF was ? 'interruption_id' AND NOT EXISTS (
        SELECT FROM interruptions
        WHERE id = NEW.interruption_id AND created_in = own.id AND planned AND line_id = NEW.line_id
    ) THEN
        PERFORM lineward_refuse('a job is completed by logging planned work on its line');
    END IF;
    INSERT INTO audit (change_id, table_name, row_id, before, after)
    VALUES (own.id, TG_TABLE_NAME, OLD.id, was, becomes);
    NEW.version := OLD.version + 1;
    RETURN NEW;
END $$;
