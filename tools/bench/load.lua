-- For wrk: asks in turn for each target in the file named by the first argument, and ends by
-- printing one line of JSON.
local requests, turn = {}, 0

function init(arguments)
    for target in io.lines(arguments[1]) do
        requests[#requests + 1] = wrk.format("GET", target)
    end
end

function request()
    turn = turn % #requests + 1
    return requests[turn]
end

function done(summary, latency)
    local errors = 0
    for _, count in pairs(summary.errors) do
        errors = errors + count
    end
    io.write(string.format('{"rate": %f, "p99_ms": %f, "errors": %d}\n',
        summary.requests / summary.duration * 1e6, latency:percentile(99) / 1e3, errors))
end
