-- Writes or removes one job's record if its revision is as expected, and makes every index agree.
-- It returns the owner's lane, or a word that says why it refuses.
-- ARGV[1] is a `change` as JSON (see commit.go). ARGV[2] is the record, or empty to remove it.
local c, record = cjson.decode(ARGV[1]), ARGV[2]
local p, id = c.prefix, c.id
local job, index = p .. 'job:' .. id, p .. 'index:' .. c.owner .. ':'
local old = redis.call('HMGET', job, 'revision', 'status', 'record')
local was, status = old[2] or '', c.status

-- Returns the number of waiting jobs, and the lane that has the fewest.
local function count_waiting()
  local owners, total, lengths, emptiest = redis.call('ZRANGE', p .. 'owners', 0, -1, 'WITHSCORES'), 0, {}, 0
  for i = 1, #owners, 2 do
    local lane, n = tonumber(owners[i + 1]) % c.lanes, redis.call('ZCARD', p .. 'index:' .. owners[i] .. ':queued')
    total = total + n
    lengths[lane] = (lengths[lane] or 0) + n
  end
  for lane = 1, c.lanes - 1 do
    if (lengths[lane] or 0) < (lengths[emptiest] or 0) then emptiest = lane end
  end
  return total, emptiest
end
local lent = redis.call('ZSCORE', p .. 'owners', c.owner)
local lane = tonumber(lent or '0') % c.lanes

if old[3] == record then return lane end -- sent again after a lost reply
if (old[1] or '0') ~= c.expected then return 'conflict' end

if c.admit then
  if c.idempotency ~= '' and redis.call('HEXISTS', p .. 'idempotency', c.idempotency) == 1 then return 'duplicate' end
  if not redis.call('ZSCORE', p .. 'uploads', id) then return 'swept' end
  if c.max_queued > 0 and redis.call('ZCARD', index .. 'queued') >= c.reserved and count_waiting() >= c.max_queued then return 'full' end
else
  -- A full Redis refuses a script only if its first write adds data. So it turns new jobs away,
  -- while those that it holds can still end and be removed.
  redis.call('ZREM', p .. 'uploads', id)
end

if record == '' then
  redis.call('DEL', job)
  redis.call('ZREM', index, id)
  if c.idempotency ~= '' then redis.call('HDEL', p .. 'idempotency', c.idempotency) end
else
  redis.call('HSET', job, 'record', record, 'revision', c.revision, 'status', status, 'attempt', c.attempt)
end
if was == '' then
  redis.call('ZREM', p .. 'uploads', id)
  redis.call('ZADD', index, 0, id)
  if c.idempotency ~= '' then redis.call('HSET', p .. 'idempotency', c.idempotency, id) end
end

if status ~= was then
  redis.call('HDEL', job, 'live', 'history', 'curves')
  if was ~= '' then redis.call('ZREM', index .. was, id) end
  if status ~= '' then redis.call('ZADD', index .. status, 0, id) end
  if status == 'running' then redis.call('ZADD', p .. 'leases', now + c.lease, id) else redis.call('ZREM', p .. 'leases', id) end
  if redis.call('ZCARD', index .. 'queued') == 0 then
    redis.call('ZREM', p .. 'owners', c.owner)
  elseif not lent then
    lane = select(2, count_waiting())
    redis.call('ZADD', p .. 'owners', lane, c.owner)
  end
end

-- A new job needs no note, which saves it a write: the upkeep finds a waiting job that has no task.
-- Notes of waiting jobs sort by id, so that a store which is opened again queues them in order.
if status ~= 'running' and not c.admit then
  local grace = 2000 -- milliseconds in which the writer is left to enqueue the tasks itself
  redis.call('ZADD', p .. 'outbox', status == 'queued' and 0 or now + grace, id .. ':' .. c.revision)
end
redis.pcall('PUBLISH', p .. 'changes', id) -- the user may have no right to the channel
return lane
