ALTER TABLE lmd.solves
    ADD COLUMN orders_moved INTEGER,
    ADD COLUMN orders_on_excluded_routes INTEGER,
    DROP CONSTRAINT kind_is_solve_or_evaluate_or_insert_orders,
    ADD CONSTRAINT kind_is_solve_or_evaluate_or_insert_orders_or_move_order CHECK (kind IN ('solve', 'evaluate', 'insert_orders', 'move_order'));
COMMENT ON COLUMN lmd.solves.kind IS 'The call: solve, evaluate, insert_orders or move_order.';
COMMENT ON COLUMN lmd.solves.orders_moved IS 'Orders that it took from one route and put on another.';
COMMENT ON COLUMN lmd.solves.orders_on_excluded_routes IS 'Orders on excluded routes, which it left out of its totals.';
