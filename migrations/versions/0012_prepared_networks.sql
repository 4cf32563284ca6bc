-- A solve reads only the edges of its own area, and asks these where other edges join them.
CREATE INDEX network_edges_source ON lmd.network_edges (source, network_id);
CREATE INDEX network_edges_target ON lmd.network_edges (target, network_id);
