-- Which plans the caller may change: those whose row in lmd.plans it may update as it stands.

-- The condition that the UPDATE policies of lmd.plans put on the caller, combined as PostgreSQL
-- combines them. SELECT FOR KEY SHARE would apply them too, but only by locking every such plan.
-- NULL where whatever is visible can be changed, as when each policy covers all commands alike.
CREATE OR REPLACE FUNCTION lmd_internal.update_condition() RETURNS text
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    policy record;
    old_row text := 'false';
    new_row text := 'false';
    restrictions text := '';
BEGIN
    IF NOT row_security_active('lmd.plans'::regclass) OR NOT EXISTS (
        SELECT FROM pg_policy AS p
        WHERE p.polrelid = 'lmd.plans'::regclass AND (p.polcmd <> '*' OR p.polwithcheck IS NOT NULL)
    ) THEN
        RETURN NULL;
    END IF;
    FOR policy IN
        SELECT
            p.polpermissive AS is_permissive,
            '(' || pg_get_expr(p.polqual, p.polrelid) || ')' AS old_row,
            '(' || pg_get_expr(p.polwithcheck, p.polrelid) || ')' AS new_row
        FROM pg_policy AS p
        WHERE p.polrelid = 'lmd.plans'::regclass AND p.polcmd IN ('*', 'w') AND EXISTS (
            SELECT FROM unnest(p.polroles) AS r (id)
            WHERE CASE r.id WHEN 0 THEN true ELSE pg_has_role(r.id, 'USAGE') END  -- 0 is PUBLIC
        )
    LOOP
        IF policy.is_permissive THEN
            old_row := concat_ws(' OR ', old_row, policy.old_row);
            new_row := concat_ws(' OR ', new_row, coalesce(policy.new_row, policy.old_row));
        ELSE
            restrictions := concat_ws(' AND ', restrictions, policy.old_row, policy.new_row);
        END IF;
    END LOOP;
    RETURN format('(%s)', old_row)
        || CASE WHEN new_row <> old_row THEN format(' AND (%s)', new_row) ELSE '' END
        || restrictions;
END
$$;

-- Policies call this from any statement, so it sets aside the planner settings of the caller.
CREATE OR REPLACE FUNCTION lmd_internal.changeable_plans() RETURNS TABLE (id bigint, name text)
LANGUAGE plpgsql STABLE ROWS 100
SET search_path FROM CURRENT SET enable_seqscan = on SET jit = off AS $$
DECLARE
    condition text := lmd_internal.update_condition();
BEGIN
    IF condition IS NULL THEN
        RETURN QUERY SELECT p.id, p.name FROM lmd.plans AS p;
    ELSE
        RETURN QUERY EXECUTE 'SELECT id, name FROM lmd.plans WHERE ' || condition;
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.may_change(plan_id bigint) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    condition text := lmd_internal.update_condition();
    allowed boolean;
BEGIN
    IF condition IS NULL THEN
        RETURN EXISTS (SELECT FROM lmd.plans AS p WHERE p.id = $1);
    END IF;
    EXECUTE format('SELECT EXISTS (SELECT FROM lmd.plans WHERE id = $1 AND %s)', condition)
    INTO allowed USING plan_id;
    RETURN allowed;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.changeable_plan_id(plan text) RETURNS bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    found_id bigint := lmd_internal.plan_id(plan);
BEGIN
    IF NOT lmd_internal.may_change(found_id) THEN
        RAISE insufficient_privilege USING
            MESSAGE = lmd_internal.printable(
                format('role "%s" may see plan "%s" but not change it', current_user, plan)
            ),
            HINT = 'That takes a policy on lmd.plans that lets the role update the plan.';
    END IF;
    RETURN found_id;
END
$$;

-- The tables' owner keeps the name that it gives, as when it loads a dump.
CREATE OR REPLACE FUNCTION lmd_internal.correct_solved_by() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF NOT (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = TG_RELID) THEN
        RAISE WARNING 'solved_by was set to the role that wrote the row, not to the one given';
        NEW.solved_by := current_user;
    END IF;
    RETURN NEW;
END
$$;

CREATE OR REPLACE TRIGGER correct_solved_by
BEFORE INSERT ON lmd.solves
FOR EACH ROW WHEN (new.solved_by <> current_user)
EXECUTE FUNCTION lmd_internal.correct_solved_by();
