-- Who may do what. tests/schema/test_access.py holds the same as a table.

REVOKE ALL ON SCHEMA lmd, lmd_internal, lmd_queue FROM public;
REVOKE ALL ON ALL TABLES IN SCHEMA lmd, lmd_internal, lmd_queue FROM public;
REVOKE ALL ON ALL SEQUENCES IN SCHEMA lmd, lmd_internal, lmd_queue FROM public;
REVOKE ALL ON ALL ROUTINES IN SCHEMA lmd, lmd_internal, lmd_queue FROM public;

DO $$
DECLARE
    role_name text;
    signature regprocedure;
    inputs text := (
        SELECT string_agg(format('lmd.%I', name), ', ') FROM lmd_internal.input_tables() AS name
    );
    results text := (
        SELECT string_agg(format('lmd.%I', name), ', ') FROM lmd_internal.result_tables() AS name
    );
BEGIN
    -- A superuser's upgrade adds functions that the first owner's triggers call.
    EXECUTE (
        SELECT format('GRANT EXECUTE ON ALL ROUTINES IN SCHEMA lmd_internal, lmd_queue TO %s', owner)
        FROM pg_class, CAST(relowner AS regrole) AS owner WHERE oid = 'lmd.plans'::regclass
    );

    -- Roles belong to the cluster, so an install in another database may be creating them too.
    FOREACH role_name IN ARRAY ARRAY['lmd_reader', 'lmd_planner'] LOOP
        CONTINUE WHEN to_regrole(role_name) IS NOT NULL;
        BEGIN
            EXECUTE format('CREATE ROLE %I NOLOGIN', role_name);
        EXCEPTION
            WHEN duplicate_object OR unique_violation THEN NULL;
            WHEN insufficient_privilege THEN
                RAISE WARNING 'role "%" may not create roles, so only it can use lmd', current_user
                USING HINT = 'Have an administrator run CREATE ROLE lmd_reader; '
                    'CREATE ROLE lmd_planner; then run lmd install again.';
                RETURN;
        END;
    END LOOP;

    GRANT USAGE ON SCHEMA lmd, lmd_internal, lmd_queue TO lmd_reader, lmd_planner;
    EXECUTE format('GRANT SELECT ON %s TO lmd_reader', results);
    GRANT SELECT ON
        lmd.plans, lmd.solves, lmd.stops, lmd.plan_status, lmd.plan_figures, lmd.route_progress,
        lmd.status_codes, lmd.violated_constraint_codes, lmd.maneuver_codes,
        lmd.networks, lmd.network_edges, lmd.network_restrictions, lmd.addresses,
        lmd_internal.place_names, lmd_internal.place_words,
        lmd_internal.plan_changes, lmd_internal.alembic_version
    TO lmd_reader, lmd_planner;
    -- Just enough for plan_status, and for an export to mark an excluded route.
    GRANT SELECT (plan) ON lmd.orders TO lmd_reader;
    GRANT SELECT (plan, name, assignment_rule) ON lmd.routes TO lmd_reader;
    GRANT SELECT (lock, status) ON lmd_queue.procrastinate_jobs TO lmd_reader;
    GRANT SELECT (id) ON lmd_queue.procrastinate_workers TO lmd_reader;
    GRANT EXECUTE ON FUNCTION
        lmd.version(), lmd_internal.schema_version(), lmd_internal.runtime_version(),
        lmd_internal.queue_state(bigint), lmd.compare_plans(text, text),
        lmd_internal.require_results(text), lmd_internal.plan_id(text), lmd_internal.printable(text)
    TO lmd_reader;
    -- Looking an address up only reads what a reader may read.
    FOR signature IN
        SELECT oid FROM pg_proc
        WHERE pronamespace IN ('lmd'::regnamespace, 'lmd_internal'::regnamespace) AND (
            proname LIKE 'word\_%' OR proname = ANY('{
                geocode, network_named, require_geocoding, missing_for_geocoding, without_accents,
                similar_streets, postcode_pattern, spelled_out, address_tokens, address_shape,
                mask_units, number_pattern, number_key, house_numbers, key_part, spell_name,
                slip_keys, is_slip, spelled_names, names_in, number_beside, read_address,
                address_label, metres_between, agreement, numbered_doors, interpolated_doors,
                namesake, street_points, candidate, candidates_on, suggestions,
                are_several_streets, candidates, best_readings, has_postcode, streets_there,
                is_short_for, name_separator, rows_numbered
            }'::name[])
        )
    LOOP
        EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO lmd_reader', signature);
    END LOOP;
    IF to_regproc('lmd_internal.load_runtime') IS NOT NULL THEN
        GRANT EXECUTE ON FUNCTION lmd_internal.load_runtime() TO lmd_reader;
    END IF;

    -- A solve writes its results with the caller's rights.
    EXECUTE format('GRANT SELECT, INSERT, UPDATE, DELETE ON %s, %s TO lmd_planner', inputs, results);
    GRANT SELECT, INSERT, UPDATE, DELETE ON
        lmd.plans, lmd.networks, lmd.network_edges, lmd.network_restrictions, lmd.addresses
    TO lmd_planner;
    GRANT INSERT ON lmd.solves TO lmd_planner;
    GRANT SELECT, INSERT, DELETE ON lmd_internal.plan_changes, lmd_internal.pending_checks
    TO lmd_planner;
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA lmd_queue TO lmd_planner;
    -- QGIS draws the key of a new row from its sequence.
    GRANT USAGE ON ALL SEQUENCES IN SCHEMA lmd, lmd_queue TO lmd_planner;
    GRANT EXECUTE ON ALL ROUTINES IN SCHEMA lmd, lmd_internal, lmd_queue TO lmd_planner;
    REVOKE EXECUTE ON FUNCTION lmd.secure_by_plan() FROM lmd_planner;
    -- Triggers fire without this right. With it, a planner could attach one to a table of its own.
    FOR signature IN
        SELECT oid FROM pg_proc WHERE pronamespace = 'lmd_internal'::regnamespace AND prosecdef
    LOOP
        EXECUTE format('REVOKE EXECUTE ON FUNCTION %s FROM lmd_planner', signature);
    END LOOP;
END
$$;
