#!/usr/bin/env perl
# Drive the tools from Perl: the fewest regions for livers, as the roads get slower.
#
#   perl winter.pl 1 1.2 1.5
use strict;
use warnings;
use File::Temp qw(tempdir);
use JSON::PP qw(decode_json);

my $study = tempdir(CLEANUP => 1) . '/study.json';

# Exit codes 3 and 4 still write the study, and its last plan says why it has no map.
sub cot {
    system(@_, '--output', $study);
    die "$_[0] failed\n" if $? & 127 or not grep { $? >> 8 == $_ } 0, 3, 4;
}

for my $factor (@ARGV ? @ARGV : (1, 1.2, 1.5)) {
    cot('cot-data', 'sample', 'turkey');
    cot('cot-data', 'what-if', $study, '--slow-roads', $factor) if $factor != 1;
    cot('cot-solve', $study, '--organ', 'liver');

    open my $file, '<:raw', $study or die "$study: $!\n";
    my $plan = decode_json(do { local $/; <$file> })->{plans}[-1];
    printf "roads x%s: %s, %d regions\n", $factor, $plan->{status}, scalar @{ $plan->{regions} };
}
