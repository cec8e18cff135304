-- Writes or removes one job's record if its revision is as expected, and makes every index agree.
-- ARGV[1] is a `change` as JSON (see commit.go). ARGV[2] is the record, or empty to remove it.
local c, record = cjson.decode(ARGV[1]), ARGV[2]
local p, id = c.prefix, c.id
local job, index = p .. 'job:' .. id, p .. 'index:' .. c.owner .. ':'
local old = redis.call('HMGET', job, 'revision', 'status', 'record')
local was, status = old[2] or '', c.status

if old[3] == record then return 'ok' end -- sent again after a lost reply
if (old[1] or '0') ~= c.expected then return 'conflict' end

if c.admit then
  if c.idempotency ~= '' and redis.call('HEXISTS', p .. 'idempotency', c.idempotency) == 1 then return 'duplicate' end
  if not redis.call('ZSCORE', p .. 'uploads', id) then return 'swept' end
  if c.max_queued > 0 and redis.call('ZCARD', p .. 'queued') >= c.max_queued
    and redis.call('ZCARD', index .. 'queued') >= c.reserved then return 'full' end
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

-- Puts the job in a schedule at the given time, or takes it out if the time is 0.
local function schedule(name, at)
  if at > 0 then redis.call('ZADD', p .. name, at, id) else redis.call('ZREM', p .. name, id) end
end
schedule('webhooks', c.webhook_at)

if status ~= was then
  redis.call('HDEL', job, 'live', 'history', 'curves')
  if was ~= '' then redis.call('ZREM', index .. was, id) end
  if status ~= '' then redis.call('ZADD', index .. status, 0, id) end
  schedule('queued', status == 'queued' and c.queued_at or 0)
  schedule('leases', status == 'running' and now + c.lease or 0)
  schedule('expiry', c.expires_at)
  -- The delay gives an attempt that has lost the job time to notice, and to stop writing files.
  if status == '' or (was == 'running' and status ~= 'succeeded') then schedule('sweeps', now + c.lease / 4) end

  if redis.call('ZCARD', index .. 'queued') == 0 then
    redis.call('ZREM', p .. 'owners', c.owner)
  elseif was == 'running' or status == 'running' then
    redis.call('ZADD', p .. 'owners', now, c.owner) -- just served: to the back of the line
  else
    redis.call('ZADD', p .. 'owners', 'NX', now, c.owner)
  end
end
redis.call('PUBLISH', p .. 'changes', id)
return 'ok'
